import type { Selection } from "../expr/selectors.js";
import { distinctWithinWatermark } from "../stream/distinct.js";
import type { Duration } from "../stream/duration.js";
import type { ColumnHolding, TimeWindow } from "../stream/event-time.js";
import { withWatermark } from "../stream/watermark.js";
import { groupBySession, groupByWindow, type SessionOptions, type WindowOptions } from "../stream/windows.js";
import { StreamWriter } from "../stream/writer.js";
import type { Flat } from "../verbs/row-types.js";
import { type Derived, planOf, sessionOf } from "./base.js";
import { TableDisplay } from "./display.js";
import type { Table } from "./table.js";

/** Rows grouped into sessions. Spark finds where a session ends only as it summarises, so nothing else can follow. */
export type Sessions<R, G extends string> = Pick<Table<R, G>, "summarise" | "summarize" | "count">;

/** Event time, and the sinks of a stream. */
export class TableStream<R, G extends string> extends TableDisplay<R, G> {
  /** Whether the table is a stream: it comes from `spark.readStream`, and goes to `writeStream`. */
  get isStreaming(): boolean {
    return planOf(this).streaming;
  }

  /** The sinks, each of which starts this stream. */
  get writeStream(): StreamWriter<R, keyof R & string> {
    return new StreamWriter(planOf(this), () => sessionOf(this));
  }

  /**
   * Lets rows arrive up to `delay` behind the latest `time` seen. Windows that end before that are final, and later
   * rows for them are dropped. On a table that is not a stream it does nothing.
   */
  withWatermark(time: ColumnHolding<R, Date>, delay: Duration): Table<R, G> {
    return this.step("withWatermark", (plan) => withWatermark(plan, time, delay));
  }

  /**
   * Adds the column `window` to the rows and to the groups. With a `slide`, a row appears in each window that holds it.
   * Rows whose time is null are in none.
   */
  groupByWindow<Name extends string = "window">(
    time: ColumnHolding<R, Date | TimeWindow>,
    options: WindowOptions<Name>,
  ): Derived<R & Record<Name, TimeWindow>, G | Name> {
    return this.step("groupByWindow", (plan) => groupByWindow(plan, time, options));
  }

  /** Splits each group wherever `gap` passes with no row, for a summary that has the column `window`. */
  groupBySession<Name extends string = "window">(
    time: ColumnHolding<R, Date>,
    options: SessionOptions<Name>,
  ): Sessions<Flat<R & Record<Name, TimeWindow>>, G | Name> {
    const grouped = this.step<Table<Flat<R & Record<Name, TimeWindow>>, G | Name>>("groupBySession", (plan) =>
      groupBySession(plan, time, options),
    );
    const { summarise, summarize, count } = grouped;
    return { summarise: summarise.bind(grouped), summarize: summarize.bind(grouped), count: count.bind(grouped) };
  }

  /**
   * Keeps the first whole row to arrive of each combination of these columns and the group keys. Unlike `distinct`,
   * it forgets a key once the watermark has passed it, so its state stays small.
   */
  distinctWithinWatermark(...columns: readonly Selection<R>[]): Table<R, G> {
    return this.step("distinctWithinWatermark", (plan) => distinctWithinWatermark(plan, columns));
  }
}
