import { expect, test } from "vitest";
import { type Expr, random } from "../../src/index.js";
import { testSpark } from "../support/spark.js";

const spark = await testSpark();
const [DRAWS, seed] = [20_000, 1];

type Draw = Expr<number, "group">;
const DISTRIBUTIONS: [name: string, draw: Draw, mean: number, variance: number][] = [
  ["uniform", random.uniform({ min: 2, max: 8, seed }), 5, 3],
  ["normal", random.normal({ mean: 10, sd: 2, seed }), 10, 4],
  ["logNormal", random.logNormal({ meanLog: 1, sdLog: 0.5, seed }), Math.exp(1.125), Math.expm1(0.25) * Math.exp(2.25)],
  ["exponential", random.exponential({ rate: 4, seed }), 1 / 4, 1 / 16],
  ["weibull", random.weibull({ shape: 2, scale: 3, seed }), 1.5 * Math.sqrt(Math.PI), 9 * (1 - Math.PI / 4)],
  // Cauchy has no moments, but its angle is uniform.
  ["cauchy", random.cauchy({ location: 1, scale: 2, seed }).sub(1).mul(0.5).atan(), 0, Math.PI ** 2 / 12],
  ["gamma", random.gamma({ shape: 3, rate: 2, seed }), 1.5, 0.75],
  ["gamma of a small shape", random.gamma({ shape: 0.3, seed }), 0.3, 0.3],
  ["beta", random.beta({ shape1: 2, shape2: 6, seed }), 0.25, 12 / (64 * 9)],
  ["beta of tiny shapes", random.beta({ shape1: 0.001, shape2: 0.003, seed }), 0.25, 0.1875 / 1.004],
  ["chiSquared", random.chiSquared({ df: 5, seed }), 5, 10],
  ["t", random.t({ df: 10, seed }), 0, 1.25],
  ["binomial", random.binomial({ size: 10, prob: 0.3, seed }), 3, 2.1],
  ["binomial of many trials", random.binomial({ size: 1e10, prob: 1e-8, seed }), 100, 100],
  ["binomial that is certain", random.binomial({ size: 4, prob: 1, seed }), 4, 0],
  ["poisson", random.poisson({ lambda: 0.7, seed }), 0.7, 0.7],
  ["poisson of a large mean", random.poisson({ lambda: 2000, seed }), 2000, 2000],
  ["poisson of zero", random.poisson({ lambda: 0, seed }), 0, 0],
  ["geometric", random.geometric({ prob: 0.2, seed }), 4, 20],
  ["geometric that is certain", random.geometric({ prob: 1, seed }), 0, 0],
  ["hypergeometric", random.hypergeometric({ successes: 10, failures: 5, size: 8, seed }), 16 / 3, 8 / 9],
];

const samples = await spark
  .range(0, DRAWS, { partitions: 2 })
  .transmute(() => Object.fromEntries(DISTRIBUTIONS.map(([name, draw]) => [name, draw])))
  .collectColumns();

const average = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;

function expectMean(values: number[], expected: number): void {
  const mean = average(values);
  const standardError = Math.sqrt(average(values.map((value) => (value - mean) ** 2)) / values.length);
  expect(Math.abs(mean - expected)).toBeLessThanOrEqual(4 * standardError);
}

test.each(DISTRIBUTIONS)("%s has its mean and variance", (name, _, mean, variance) => {
  const values = samples[name] as number[];
  expect(
    values.filter(/^(binomial|poisson|geometric|hyper)/.test(name) ? Number.isInteger : Number.isFinite),
  ).toHaveLength(DRAWS);
  expectMean(values, mean);
  expectMean(
    values.map((value) => (value - mean) ** 2),
    variance,
  );
});

test("every distribution is among those", () => {
  expect(DISTRIBUTIONS.map(([name]) => name)).toEqual(expect.arrayContaining(Object.keys(random)));
});

test("a seed repeats its values, and neighbouring seeds share none across partitions", async () => {
  const table = spark.range(0, 100, { partitions: 2 }).transmute(() => ({
    one: random.uniform({ seed: 1 }),
    again: random.uniform({ seed: 1 }),
    two: random.uniform({ seed: 2 }),
    unseeded: random.uniform(),
  }));
  const [first, second] = await Promise.all([table.collectColumns(), table.collectColumns()]);
  expect(second).toEqual(first);
  expect(first.again).toEqual(first.one);
  expect(new Set([...first.one, ...first.two, ...first.unseeded]).size).toBe(300);
});

test("a draw can be filtered, cut and aggregated", async () => {
  const counts = spark
    .range(0, 2000, { partitions: 2 })
    .filter(() => random.poisson({ lambda: 50, seed }).gt(0))
    .mutate(() => ({ bin: random.uniform({ seed }).cut([0, 0.5, 1], { right: false }) }))
    .groupBy("bin")
    .summarise(() => ({ mean: random.gamma({ shape: 100, rate: 100, seed }).mean().round(1) }));
  expect(await counts.arrange("bin").collect()).toEqual([
    { bin: "[0,0.5)", mean: 1 },
    { bin: "[0.5,1)", mean: 1 },
  ]);
});
