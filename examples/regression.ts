// Split mtcars, fit a linear model to one part, and score it on the other.
import { resolve } from "node:path";
import { connect } from "sparkverb";
import { linearRegression, regressionEvaluator } from "sparkverb/ml";
import { z } from "zod";

await using spark = await connect();

const Car = z.object({ model: z.string(), mpg: z.number(), hp: z.number(), wt: z.number() });
const cars = await spark.read.csv(resolve("fixtures/data/mtcars.csv"), { schema: Car });
const { train, test } = cars.randomSplit({ train: 0.7, test: 0.3 }, { seed: 1 });

await using model = await linearRegression(train, "mpg ~ wt + hp");
console.log(await model.summary());

const predictions = model.predict(test);
const errors = predictions.mutate((c) => ({ error: c.prediction.sub(c.mpg).round(2) }));
console.table(await errors.arrange("model").select("model", "mpg", "error").collect());

const rmse = await regressionEvaluator({ labelCol: "mpg" }).evaluate(predictions);
console.log("RMSE:", rmse.toFixed(3));
