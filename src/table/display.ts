import { TableIo } from "./io.js";

/** Printing and plots. */
export class TableDisplay<R, G extends string> extends TableIo<R, G> {}
