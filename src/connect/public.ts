export type { Progress, QueryEvent, RunOptions } from "./options.js";
