import { z } from "zod";
import type { SinkOptions, Spark } from "../../../src/index.js";

/** Copies each id once, a file a micro-batch. */
export async function startCopy(spark: Spark, from: string, to: string, options: SinkOptions = {}) {
  const schema = z.object({ id: z.int(), time: z.date() });
  const rows = await spark.readStream.json(from, { schema, maxFilesPerTrigger: 1 });
  return await rows.withWatermark("time", "1 day").distinctWithinWatermark("id").writeStream.parquet(to, options);
}
