import { caseWhen, coalesce, desc, ifElse, n, rowNumber } from "sparkverb";
import { expect, test } from "vitest";
import { fixtureCases, testSpark } from "../support/spark.js";

const { tables, cases } = fixtureCases("dplyr");
const spark = await testSpark();
const scope = {
  a: await spark.copyTo(tables.a),
  b: await spark.copyTo(tables.b),
  n,
  desc,
  ifElse,
  caseWhen,
  coalesce,
  rowNumber,
};

const isClose = (x, y) =>
  x === y || (typeof x === "number" && typeof y === "number" && Math.abs(x - y) <= 1e-9 * Math.max(1, Math.abs(y)));

test.concurrent.for(cases)("$name gives dplyr's rows", async ({ verbs, columns, rows, ordered }) => {
  const table = new Function(...Object.keys(scope), `return ${verbs}`)(...Object.values(scope));
  expect(table.columns).toEqual(columns);
  // Each number takes the spelling of an expected one that it is close to, so that rows can be compared as text.
  const respell = (value, index) => rows.map((row) => row[index]).find((other) => isClose(value, other)) ?? value;
  const spell = (list) => list.map((row) => JSON.stringify(row.map(respell)));
  const [actual, expected] = [spell((await table.collect()).map(Object.values)), spell(rows)];
  expect(ordered ? actual : actual.toSorted(), verbs).toEqual(ordered ? expected : expected.toSorted());
});
