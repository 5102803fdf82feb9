// A word count, and a column scaled to mean 0 and standard deviation 1.
import { resolve } from "node:path";
import { connect, desc } from "sparkverb";
import { z } from "zod";

await using spark = await connect();

const lines = await spark.copyTo({
  line: ["The rain fell on the runway", "and the plane waited for the rain to stop"],
});
const words = lines
  .transmute((c) => ({ word: c.line.lower().split(" ") }))
  .unnest("word")
  .count("word")
  .arrange(desc("n"), "word");
console.log(await words.head(3).collect());

const schema = z.object({ origin: z.string(), time_hour: z.date(), temp: z.number().nullable() });
const weather = await spark.read.parquet(resolve("fixtures/data/weather.parquet"), { schema });
const scaled = weather
  .arrange("origin", "time_hour")
  .mutate((c) => ({ z: c.temp.sub(c.temp.mean()).div(c.temp.sd()).round(3) }));
console.log(await scaled.select("temp", "z").head(1).collect());
