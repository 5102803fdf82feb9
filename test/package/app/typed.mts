import { connect, n } from "sparkverb";
import { linearRegression } from "sparkverb/ml";
import { z } from "zod";

const spark = await connect();
const cars = await spark.table("cars", z.object({ cyl: z.number(), mpg: z.number() }));

export const counts: { cyl: number; n: number }[] = await cars
  .groupBy("cyl")
  .summarise(() => ({ n: n() }))
  .collect();

export const model = await linearRegression(cars, "mpg ~ cyl");

// @ts-expect-error There is no such column.
cars.select("hp");
