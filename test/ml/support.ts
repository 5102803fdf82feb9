import { join } from "node:path";
import { expect } from "vitest";
import type { Spark } from "../../src/index.js";
import { fixtureRows, tempDir, testSpark } from "../support/spark.js";

export type Car = { model: string } & Record<
  "mpg" | "cyl" | "disp" | "hp" | "drat" | "wt" | "qsec" | "vs" | "am" | "gear" | "carb",
  number
>;
export type Flower = { Species: string } & Record<
  "Sepal_Length" | "Sepal_Width" | "Petal_Length" | "Petal_Width",
  number
>;

export const CARS = fixtureRows<Car>("mtcars");
export const FLOWERS = fixtureRows<Flower>("iris");

/** The tables are tiny, so more partitions would only add tasks. */
export function mlSpark(): Promise<Spark> {
  return testSpark({ config: { "spark.sql.shuffle.partitions": 1 } });
}

let root: string | undefined;
let folders = 0;

/** A path that does not exist yet. */
export function newPath(): string {
  root ??= tempDir();
  return join(root, `model ${folders++}`);
}

/** Numbers anywhere in `expected` must match to a relative tolerance, and the rest exactly. Other members are ignored. */
export function expectNear(actual: unknown, expected: unknown, tolerance = 1e-6, where = "value"): void {
  if (typeof expected === "number" && typeof actual === "number") {
    expect(Math.abs(actual - expected), `${where}: ${actual} against ${expected}`).toBeLessThanOrEqual(
      tolerance * Math.abs(expected) + (expected === 0 ? 1e-12 : 0),
    );
  } else if (typeof expected === "object" && expected !== null) {
    if (Array.isArray(expected)) expect(actual, where).toHaveLength(expected.length);
    for (const [key, value] of Object.entries(expected))
      expectNear(Object(actual)[key], value, tolerance, `${where}.${key}`);
  } else expect(actual, where).toBe(expected);
}

export function failure(code: string, message: string | RegExp) {
  return expect.objectContaining({
    code,
    message: typeof message === "string" ? expect.stringContaining(message) : expect.stringMatching(message),
  });
}

export const mean = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;
