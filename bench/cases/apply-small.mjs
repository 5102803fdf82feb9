import { applySql, PYTHON_SCORE, scoredSchema, scoreRow } from "../shared/apply.mjs";

const python = (call) => ({
  python: `${PYTHON_SCORE}
def run(): return table.${call}.collect()
def answer(rows): return [list(row) for row in rows]`,
});

export default {
  title: "A warm apply on 100 rows",
  rounds: 15,
  warmUps: 5,
  memory: false,
  prepare: () => applySql(100, { partitions: 1 }),
  contenders: {
    async sparkverb({ connect, prepared }) {
      const schema = scoredSchema(await import("zod"));
      const table = await (await connect()).sql(prepared);
      return {
        run: () => table.apply((rows) => rows.map(scoreRow), { schema }).collect(),
        answer: (rows) => rows.map(Object.values),
      };
    },
    "PySpark mapInPandas": python("mapInPandas(in_pandas, SCORED)"),
    "PySpark mapInArrow": python("mapInArrow(in_arrow, SCORED)"),
  },
  targets: [
    { timesAsFast: 1, as: "PySpark mapInPandas" },
    { timesAsFast: 1, as: "PySpark mapInArrow" },
  ],
};
