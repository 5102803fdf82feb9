import { tpchTables, tpchVerbs } from "../shared/tpch-verbs.mjs";

/** Runs the 22 queries that `queriesOf` makes, each built anew every round. */
const contender =
  (queriesOf) =>
  async ({ connect, prepared }) => {
    const spark = await connect();
    const queries = await queriesOf(spark, await tpchTables(spark, prepared.folder), prepared.sql);
    const rounded = (cell) => (typeof cell === "number" ? cell.toPrecision(4) : String(cell));
    return {
      async run() {
        const results = [];
        for (const table of queries()) results.push(await table.collect());
        return results;
      },
      answer: (results) => results.map((rows) => [rows.length, ...Object.values(rows[0] ?? {}).map(rounded)]),
    };
  };

export default {
  title: "The 22 queries of TPC-H (the size is the rows of lineitem)",
  size: 1_200_000,
  rounds: 3,
  onRequest: true,
  async prepare({ size }) {
    const { tpchData, tpchSql } = await import("../../test/support/tpch.ts");
    return { folder: await tpchData(size / 6_000_000), sql: await tpchSql() };
  },
  contenders: {
    verbs: contender(async (_, tables) => {
      const queries = Object.values(tpchVerbs(await import("sparkverb"), tables));
      return () => queries.map((query) => query());
    }),
    // Described beforehand, so that like the verbs each costs one request.
    SQL: contender(async (spark, _, sql) => {
      const tables = await Promise.all(Object.values(sql).map((text) => spark.sql(text)));
      return () => tables;
    }),
  },
  targets: [{ withinTimes: 1.05, as: "SQL" }],
};
