import { TableResults } from "./results.js";

/** JS functions that run on the executors. */
export class TableApply<R, G extends string> extends TableResults<R, G> {}
