import type { ColumnName } from "../../expr/selectors.js";
import type { BoxOptions, HistogramOptions, RasterOptions, SeriesOptions } from "./options.js";
import type { Plot } from "./plot.js";
import type { Subject } from "./source.js";

/** The columns that can lie along an axis. */
type Continuous<R> = keyof {
  [K in keyof R as unknown extends R[K] ? K : R[K] extends number | bigint | Date | null ? K : never]: true;
} &
  ColumnName<R>;

/** Charts of a table. Spark summarises the rows, so only what is drawn comes to the client. */
export class Plots<R> {
  readonly #subject: () => Subject;

  /** @internal */
  constructor(subject: () => Subject) {
    this.#subject = subject;
  }

  /** How many rows fall in each bin of a column. A bin holds its lower edge. */
  async histogram(x: Continuous<R>, options: HistogramOptions<R> = {}): Promise<Plot> {
    return await (await import("./binned.js")).histogram(this.#subject(), x, options as never);
  }

  /** A bar for each value of a column: its number of rows, or `value`. */
  async bar(category: keyof R & string, options: SeriesOptions<R> = {}): Promise<Plot> {
    return await (await import("./bar.js")).bar(this.#subject(), category, options as never);
  }

  /** The number of rows, or `value`, at each `x`. Past 2,000 different values, `x` is cut into intervals. */
  async line(x: Continuous<R>, options: SeriesOptions<R> = {}): Promise<Plot> {
    return await (await import("./binned.js")).line(this.#subject(), x, options as never);
  }

  /** A column's quartiles, whiskers and extremes. */
  async box(x: Continuous<R>, options: BoxOptions<R> = {}): Promise<Plot> {
    return await (await import("./box.js")).box(this.#subject(), x, options as never);
  }

  /** A scatter plot for many rows: a grid whose cells are coloured by their number of rows, or by `value`. */
  async raster(x: Continuous<R>, y: Continuous<R>, options: RasterOptions<R> = {}): Promise<Plot> {
    return await (await import("./binned.js")).raster(this.#subject(), [x, y], options as never);
  }
}
