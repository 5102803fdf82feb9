import { mixedSql } from "../shared/data.mjs";

export default {
  title: "Loop over rows() without keeping them",
  size: 1_000_000,
  rounds: 3,
  grows: ["sparkverb"],
  prepare: ({ size }) => mixedSql(size),
  expected: (size) => (size * (size - 1)) / 2,
  contenders: {
    async sparkverb({ connect, prepared }) {
      const table = await (await connect()).sql(prepared);
      return {
        async run() {
          let total = 0;
          for await (const row of table.rows()) total += row.id;
          return total;
        },
      };
    },
    "PySpark toLocalIterator": {
      python: `
table = spark.sql(prepared)
def run(): return sum(row[0] for row in table.toLocalIterator())`,
    },
  },
};
