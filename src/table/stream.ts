import { TableDisplay } from "./display.js";

/** What only a stream can do. */
export class TableStream<R, G extends string> extends TableDisplay<R, G> {}
