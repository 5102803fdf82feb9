import { digest, mixedSql, PYTHON_DIGEST } from "../shared/data.mjs";

export default {
  title: "collectColumns",
  size: 1_000_000,
  prepare: ({ size }) => mixedSql(size),
  contenders: {
    async sparkverb({ connect, prepared }) {
      const table = await (await connect()).sql(prepared);
      return { run: () => table.collectColumns(), answer: (columns) => digest(columns) };
    },
    "PySpark toPandas": {
      python: `${PYTHON_DIGEST}
table = spark.sql(prepared)
def run(): return table.toPandas()
def answer(frame): return list(map(sum, zip(*(digest(frame[name]) for name in frame))))`,
    },
  },
  targets: [{ timesAsFast: 1, as: "PySpark toPandas" }],
};
