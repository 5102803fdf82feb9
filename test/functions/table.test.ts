import { describe, expect, test } from "vitest";
import { AnyExpr } from "../../src/expr/methods/any.js";
import { ArrayExpr } from "../../src/expr/methods/array.js";
import { BooleanExpr } from "../../src/expr/methods/boolean.js";
import { DateExpr } from "../../src/expr/methods/date.js";
import { MapExpr } from "../../src/expr/methods/map.js";
import { NumberExpr } from "../../src/expr/methods/number.js";
import { StructExpr } from "../../src/expr/methods/struct.js";
import { TextExpr } from "../../src/expr/methods/text.js";
import { testSpark } from "../support/spark.js";
import * as any from "./rows/any.js";
import * as array from "./rows/array.js";
import * as boolean from "./rows/boolean.js";
import * as date from "./rows/date.js";
import * as free from "./rows/free.js";
import * as map from "./rows/map.js";
import * as number from "./rows/number.js";
import * as struct from "./rows/struct.js";
import * as text from "./rows/text.js";
import {
  type ScalarRow,
  type SummaryRow,
  scalarInput,
  seriesInput,
  sourceOf,
  testRows,
  type WindowRow,
} from "./support/table.js";

interface Rows {
  scalars: ScalarRow[];
  summaries?: SummaryRow[];
  windows?: WindowRow[];
}

const CLASSES: [{ name: string; prototype: object }, Rows][] = [
  [AnyExpr, any],
  [BooleanExpr, boolean],
  [NumberExpr, number],
  [TextExpr, text],
  [DateExpr, date],
  [ArrayExpr, array],
  [MapExpr, map],
  [StructExpr, struct],
];
const ALL: Rows[] = [...CLASSES.map(([, rows]) => rows), free];

const spark = await testSpark();
const [values, series] = await Promise.all([scalarInput(spark), seriesInput(spark)]);

for (const [{ name, prototype }, { scalars, summaries = [], windows = [] }] of CLASSES) {
  test(`every method of ${name} has a row that calls it`, () => {
    const called = [...scalars, ...summaries, ...windows]
      .filter(([method, build]) => sourceOf(build).includes(`.${method}(`))
      .map(([method]) => method);
    expect(new Set(["constructor", ...called])).toEqual(new Set(Object.getOwnPropertyNames(prototype)));
  });
}

describe("for values and for nulls", () => {
  testRows(
    ALL.flatMap((rows) => rows.scalars),
    (entries) => values.transmute(entries),
    ([forValues, forNulls = null]) => [forValues, forNulls],
  );
});

describe("in summarise", () => {
  testRows(
    ALL.flatMap((rows) => rows.summaries ?? []),
    (entries) => series.summarise(entries),
    (results) => results,
  );
});

describe("across rows", () => {
  testRows(
    ALL.flatMap((rows) => rows.windows ?? []),
    (entries) => series.transmute(entries),
    ([results]) => results,
  );
});
