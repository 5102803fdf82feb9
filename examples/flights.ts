// The mean departure delay at each of New York's airports in 2013.
import { resolve } from "node:path";
import { connect, desc, n } from "sparkverb";
import { z } from "zod";

await using spark = await connect();

const schema = z.object({ origin: z.string(), dep_delay: z.number().nullable() });
const file = await spark.read.parquet(resolve("fixtures/data/flights.parquet"), { schema });
const flights = await file.register("flights");

const delays = flights
  .groupBy("origin")
  .summarise((c) => ({ flights: n(), delay: c.dep_delay.mean().round(1) }))
  .arrange(desc("delay"));

console.log(`${await flights.nrow()} flights\n`);
console.log(`${delays.showQuery()}\n`);
console.table(await delays.collect());
