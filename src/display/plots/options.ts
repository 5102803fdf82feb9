import type { RunOptions } from "../../connect/options.js";
import type { Typed, Untyped } from "../../expr/typing.js";
import type { Using } from "../../verbs/row-types.js";

export interface PlotOptions extends RunOptions {
  title?: string;
  /** Of the area inside the axes, in pixels. */
  width?: number;
  height?: number;
}

interface Colored<R> {
  /** A column with up to 20 different values, each of which gets a colour. */
  color?: keyof R & string;
}

interface Measured<R> {
  /** What to draw for each group of rows, such as `(c) => c.delay.mean()`. The default is their number. */
  value?: Using<R, never, Typed<number | bigint | null, "group"> | Untyped<"group">>;
}

export interface HistogramOptions<R> extends PlotOptions, Colored<R> {
  /** At most about this many bins, of a round width. The default is 40. */
  bins?: number;
  /** The width of a bin, in place of `bins`: in days for a date, and in seconds for a timestamp. */
  binWidth?: number;
}

export interface SeriesOptions<R> extends PlotOptions, Colored<R>, Measured<R> {}

export interface BoxOptions<R> extends PlotOptions {
  /** A column with up to 200 different values, each of which gets a box. */
  by?: keyof R & string;
}

export interface RasterOptions<R> extends PlotOptions, Measured<R> {
  /** At most about this many cells along each axis. The default is 80. */
  bins?: number;
}
