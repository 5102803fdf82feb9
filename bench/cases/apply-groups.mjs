import { applySql } from "../shared/apply.mjs";

function spreadOf(rows) {
  let [least, most] = [Infinity, -Infinity];
  for (const { half } of rows) [least, most] = [Math.min(least, half), Math.max(most, half)];
  return [{ size: rows.length, spread: most - least }];
}

export default {
  title: "A function on each of 5,000 groups",
  size: 1_000_000,
  rounds: 3,
  memory: false,
  prepare: ({ size }) => applySql(size, { groups: Math.max(1, Math.round(size / 200)) }),
  contenders: {
    async sparkverb({ connect, prepared }) {
      const { z } = await import("zod");
      const schema = z.object({ size: z.int(), spread: z.number() });
      const table = await (await connect()).sql(prepared);
      const totals = (c) => ({ bucket: c.bucket.sum(), size: c.size.sum(), spread: c.spread.sum() });
      return {
        run: () => table.groupBy("bucket").apply(spreadOf, { schema }).summarise(totals).collect(),
        answer: ([row]) => Object.values(row),
      };
    },
    "PySpark applyInPandas": {
      python: `
from pyspark.sql import functions as F
table = spark.sql(prepared)
def spread_of(key, frame):
    import pandas
    return pandas.DataFrame({"bucket": [key[0]], "size": [len(frame)], "spread": [frame.half.max() - frame.half.min()]})
def run():
    spreads = table.groupBy("bucket").applyInPandas(spread_of, "bucket int, size long, spread double")
    return list(spreads.agg(F.sum("bucket"), F.sum("size"), F.sum("spread")).collect()[0])`,
    },
  },
  targets: [{ timesAsFast: 3, as: "PySpark applyInPandas" }],
};
