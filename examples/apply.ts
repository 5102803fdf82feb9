// A function on each partition of R's trees, and on each group of iris and faithful.
import { resolve } from "node:path";
import { linearRegression, linearRegressionLine, rSquared } from "simple-statistics";
import { connect } from "sparkverb";
import { z } from "zod";

await using spark = await connect();

const Tree = z.object({ Girth: z.number(), Height: z.number(), Volume: z.number() });
const allTrees = await spark.read.csv(resolve("fixtures/data/trees.csv"), { schema: Tree });
const trees = await spark.copyTo(await allTrees.collect(), { schema: Tree, partitions: 2 });

console.log("The first row of each partition");
console.table(await trees.apply((rows) => rows.slice(0, 1)).collect());

const factor = 100;
const scale = (value: number): number => Math.round(value * factor);
const scaled = trees.mapRows((tree) => ({
  Girth: scale(tree.Girth),
  Height: scale(tree.Height),
  Volume: scale(tree.Volume),
}));
console.log("Scaled columns");
console.table(await scaled.head(2).collect());

const withRadius = trees.apply((rows) => rows.map((tree) => ({ ...tree, Radius: tree.Girth / 2 })), {
  schema: Tree.extend({ Radius: z.number() }),
});
console.log("An added column");
console.table(await withRadius.head(2).collect());

const iris = await spark.read.csv(resolve("fixtures/data/iris.csv"), {
  schema: z.object({ Petal_Length: z.number(), Petal_Width: z.number(), Species: z.string() }),
});
const fits = iris.groupBy("Species").apply(
  (rows) => {
    const points = rows.map((row) => [row.Petal_Width, row.Petal_Length]);
    const line = linearRegression(points);
    return [{ rows: rows.length, intercept: line.b, slope: line.m, r2: rSquared(points, linearRegressionLine(line)) }];
  },
  { schema: z.object({ rows: z.int(), intercept: z.number(), slope: z.number(), r2: z.number() }) },
);
const rounded = fits.mutate((c) => ({ intercept: c.intercept.round(6), slope: c.slope.round(6), r2: c.r2.round(6) }));
console.log("Petal_Length on Petal_Width, by species");
console.table(await rounded.arrange("Species").collect());

const faithful = await spark.read.csv(resolve("fixtures/data/faithful.csv"), {
  schema: z.object({ eruptions: z.number(), waiting: z.int() }),
});
const longest = faithful
  .groupBy("waiting")
  .apply((rows) => [{ eruptions: Math.max(...rows.map((row) => row.eruptions)) }]);
console.log("The longest eruption for each waiting time");
console.table(await longest.arrange("waiting").head(4).collect());
