export type { Jvm } from "./jvm.js";
export type { JvmObject } from "./object.js";
