import { digest, mixedSql, PYTHON_DIGEST } from "../shared/data.mjs";

export default {
  title: "collectArrow",
  size: 1_000_000,
  prepare: ({ size }) => mixedSql(size),
  contenders: {
    async sparkverb({ connect, prepared }) {
      const table = await (await connect()).sql(prepared);
      return {
        run: () => table.collectArrow(),
        answer: (arrow) => digest(arrow.schema.names.map((name) => arrow.getChild(name))),
      };
    },
    "PySpark toArrow": {
      python: `${PYTHON_DIGEST}
table = spark.sql(prepared)
def run(): return table.toArrow()
def answer(arrow): return list(map(sum, zip(*(digest(part.to_pylist()) for column in arrow.columns for part in column.chunks))))`,
    },
  },
  targets: [{ timesAsFast: 1, as: "PySpark toArrow" }],
};
