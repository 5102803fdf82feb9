import { TableApply } from "./apply.js";

/** Writing to files and tables. */
export class TableIo<R, G extends string> extends TableApply<R, G> {}
