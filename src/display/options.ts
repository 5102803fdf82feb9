import type { RunOptions } from "../connect/options.js";

export interface HtmlOptions extends RunOptions {
  /** How many rows, up to 10,000. The default is 10. */
  n?: number;
  /** The significant digits of a fraction. The default is 6. A whole part is never rounded. */
  digits?: number;
}

export interface ShowOptions extends HtmlOptions {
  /** The width to fit, or `Infinity` for every column. The default is the terminal's, else 80. */
  width?: number;
}

export type GlimpseOptions = Omit<ShowOptions, "n">;
