import type { InspectOptionsStylized } from "node:util";
import { describeTable, INSPECT } from "../display/describe.js";
import { type Bundle, JUPYTER_DISPLAY } from "../display/notebook.js";
import type { GlimpseOptions, HtmlOptions, ShowOptions } from "../display/options.js";
import { Plots } from "../display/plots/plots.js";
import { planOf, sessionOf } from "./base.js";
import { TableIo } from "./io.js";

const printing = () => import("../display/show.js");

/** Printing and plots. */
export class TableDisplay<R, G extends string> extends TableIo<R, G> {
  /** Prints the first rows, with their types, fitted to the terminal. In a notebook it shows them as HTML. */
  async show(options: number | ShowOptions = {}): Promise<void> {
    await (await printing()).show(
      sessionOf(this),
      planOf(this),
      typeof options === "number" ? { n: options } : options,
    );
  }

  /** Prints a line for each column: its name, its type and its first values. */
  async glimpse(options: GlimpseOptions = {}): Promise<void> {
    await (await printing()).glimpse(sessionOf(this), planOf(this), options);
  }

  /** The first rows as an HTML table, with all text escaped. */
  async toHtml(options: HtmlOptions = {}): Promise<string> {
    return await (await printing()).toHtml(sessionOf(this), planOf(this), options);
  }

  /** Charts that Spark summarises: `await table.plot.histogram("x")`. */
  get plot(): Plots<R> {
    return new Plots(() => [sessionOf(this), planOf(this)]);
  }

  /** @internal */
  [INSPECT](depth: number, options: InspectOptionsStylized): string {
    return describeTable(planOf(this), depth, options);
  }

  /** @internal */
  async [JUPYTER_DISPLAY](): Promise<Bundle> {
    const plan = planOf(this);
    if (!this.session || plan.streaming) return { "text/plain": describeTable(plan) };
    return await (await printing()).toBundle(this.session, plan);
  }
}
