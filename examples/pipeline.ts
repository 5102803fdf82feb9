// A pipeline of Spark's stages: is a loom's count of warp breaks high, given its wool and tension?
import { resolve } from "node:path";
import { connect, ifElse, n } from "sparkverb";
import {
  binaryClassificationEvaluator,
  logisticRegression,
  oneHotEncoder,
  pipeline,
  stringIndexer,
  vectorAssembler,
} from "sparkverb/ml";
import { z } from "zod";

await using spark = await connect();

const Loom = z.object({ breaks: z.number(), wool: z.string(), tension: z.string() });
const counts = await spark.read.csv(resolve("fixtures/data/warpbreaks.csv"), { schema: Loom });
const looms = counts.mutate((c) => ({ label: ifElse(c.breaks.gt(26), 1, 0) }));

await using model = await pipeline([
  stringIndexer({ inputCols: ["wool", "tension"], outputCols: ["woolIndex", "tensionIndex"] }),
  oneHotEncoder({ inputCols: ["woolIndex", "tensionIndex"], outputCols: ["woolIs", "tensionIs"] }),
  vectorAssembler({ inputCols: ["woolIs", "tensionIs"], outputCol: "features" }),
  logisticRegression({ maxIter: 20 }),
]).fit(looms);

console.log(await model.stages[3].summary());

const predictions = model.predict(looms);
const confusion = predictions.groupBy("label", "prediction").summarise(() => ({ looms: n() }));
console.table(await confusion.arrange("label", "prediction").collect());
console.log("Area under the ROC curve:", (await binaryClassificationEvaluator().evaluate(predictions)).toFixed(3));
