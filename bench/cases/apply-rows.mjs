import { applySql, PYTHON_SCORE, scoredSchema, scoreRow } from "../shared/apply.mjs";

const python = (call) => ({
  python: `${PYTHON_SCORE}
def run(): return list(table.${call}.agg(F.sum("id"), F.sum("score"), F.sum(F.length("label"))).collect()[0])`,
});

export default {
  title: "Row logic on the executors",
  size: 4_000_000,
  rounds: 3,
  memory: false,
  grows: ["sparkverb"],
  prepare: ({ size }) => applySql(size),
  contenders: {
    async sparkverb({ connect, prepared }) {
      const schema = scoredSchema(await import("zod"));
      const table = await (await connect()).sql(prepared);
      const totals = (c) => ({ id: c.id.sum(), score: c.score.sum(), label: c.label.length().sum() });
      return {
        run: () => table.mapRows(scoreRow, { schema }).summarise(totals).collect(),
        answer: ([row]) => Object.values(row),
      };
    },
    "PySpark mapInPandas": python("mapInPandas(in_pandas, SCORED)"),
    "PySpark mapInArrow": python("mapInArrow(in_arrow, SCORED)"),
  },
  targets: [
    { timesAsFast: 1.5, as: "PySpark mapInPandas" },
    { timesAsFast: 1, as: "PySpark mapInArrow" },
  ],
};
