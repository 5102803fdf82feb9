import { join } from "node:path";
import { expect, test } from "vitest";
import { startScript, stdoutOf } from "../support/node.js";
import { ROOT, testUrl } from "../support/spark.js";

const FULL = Boolean(process.env.SPARKVERB_LONG);
const [QUERIES, ROWS] = FULL ? [10_000, 100_000_000] : [100, 3_000_000];
const timeout = FULL ? 3_600_000 : 240_000;

async function measure(run: string, size: number, NODE_OPTIONS = "") {
  const script = join(ROOT, "test/connect/support/long-run.ts");
  const output = await stdoutOf(
    startScript(script, [testUrl(), run, String(size)], { env: { NODE_OPTIONS }, timeout }),
  );
  if (FULL) console.log(output);
  return JSON.parse(output);
}

test(`over ${QUERIES} queries, memory, views and operations stay flat`, { timeout }, async () => {
  const { early, late } = await measure("queries", QUERIES, "--expose-gc");
  expect(late.views).toBe(0);
  // The question about operations is one, and the question before it may be not yet released.
  expect(late.operations).toBeOneOf([1, 2]);
  expect(late.memoryMb - early.memoryMb).toBeLessThan(3);
});

test(`a slow consumer takes ${ROWS} rows in under 300 MB`, { timeout }, async () => {
  const { rows, sum, peakMb } = await measure("rows", ROWS);
  expect([rows, sum]).toEqual([ROWS, (ROWS * (ROWS - 1)) / 2]);
  expect(peakMb).toBeLessThan(300);
});

test("collect() of more than the heap holds is an error that points to batches()", { timeout }, async () => {
  const outcome = await measure("overflow", 4_000_000, "--max-old-space-size=100");
  expect(outcome).toEqual({ code: "LIMIT_EXCEEDED", message: expect.stringContaining("batches()"), afterwards: 3 });
});
