export { fromModule } from "./from-module.js";
export type { ExecutorOptions, WorkerOptions } from "./options.js";
export type { ApplyInfo, WorkerLogEntry } from "./types.js";
