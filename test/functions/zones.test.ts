import { describe } from "vitest";
import { z } from "zod";
import { lit } from "../../src/index.js";
import { testSpark } from "../support/spark.js";
import { day, type Row, testRows, time } from "./support/table.js";

// Samoa skipped 30 December 2011, and on 1 April 2012 its clocks went back from 04:00 to 03:00.
const spark = await testSpark({ timeZone: "Pacific/Apia" });
const schema = z.object({
  skippedDay: z.date().meta({ sparkType: "date" }),
  skippedTime: z.date().meta({ sparkType: "timestamp_ntz" }),
  second330: z.date(),
});
const table = await spark.copyTo(
  [{ skippedDay: day("2011-12-30"), skippedTime: time("2011-12-30T12:34:56"), second330: time("2012-03-31T14:30") }],
  { schema },
);

const rows: Row<z.output<typeof schema>, [unknown]>[] = [
  ["day", (c) => c.skippedDay.day(), 30],
  ["dayOfWeek", (c) => c.skippedTime.dayOfWeek(), 5],
  ["hour", (c) => c.skippedTime.hour(), 12],
  ["format", (c) => c.skippedDay.format("yyyy-MM-dd HH"), "2011-12-30 00"],
  ["format", (c) => c.skippedTime.format("dd HH:mm"), "30 12:34"],
  ["truncate", (c) => c.skippedTime.truncate("hour"), time("2011-12-30T12:00")],
  ["truncate", (c) => c.skippedTime.truncate("day"), day("2011-12-30")],
  ["addDays", (c) => c.skippedTime.addDays(-1).addDays(1), time("2011-12-30T12:34:56")],
  ["addHours", (c) => c.skippedDay.addHours(1), time("2011-12-30T01:00")],
  ["diff", (c) => c.skippedTime.diff(day("2011-12-29"), "hour"), 36],
  ["diff", (c) => c.skippedDay.diff(day("2011-10-31"), "month"), 1],
  ["diff", (c) => c.skippedDay.addDays(1).diff(c.skippedTime, "minute"), 685],
  ["epochMilliseconds", (c) => c.skippedDay.epochMilliseconds(), day("2011-12-30").getTime()],
  ["fromZone", (c) => c.skippedTime.fromZone("UTC"), time("2011-12-30T12:34:56")],
  ["toDate", () => lit("30.12.2011").toDate("dd.MM.yyyy"), day("2011-12-30")],
  ["tryToDate", () => lit("30.12.2011").tryToDate("dd.MM.yyyy"), day("2011-12-30")],
  ["toTimestampNtz", () => lit("30.12.2011 12").toTimestampNtz("dd.MM.yyyy HH"), time("2011-12-30T12:00")],
];

const instants: typeof rows = [
  ["format", (c) => c.second330.format("dd HH:mm"), "01 03:30"],
  ["truncate", (c) => c.second330.truncate("day"), time("2012-03-31T10:00")],
  ["toZone", (c) => c.second330.toZone("UTC"), time("2012-03-31T14:30")],
  ["addHours", (c) => c.second330.addHours(-24), time("2012-03-30T14:30")],
  ["addDays", (c) => c.second330.addDays(-1), time("2012-03-30T13:30")],
  ["diff", (c) => c.second330.diff(c.second330.addDays(-1), "hour"), 25],
  ["diff", (c) => c.second330.diff(c.second330.addHours(-24), "day"), 0],
  ["toTimestamp", () => lit("2012-06-01 13:00").toTimestamp(), day("2012-06-01")],
];

const check = (each: typeof rows) => () =>
  testRows(
    each,
    (entries) => table.transmute(entries),
    (results) => results,
  );

describe("a DATE or TIMESTAMP_NTZ never passes through the session's zone", check(rows));
describe("a TIMESTAMP is read in the session's zone", check(instants));
