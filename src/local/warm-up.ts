import { mkdtemp } from "node:fs/promises";
import { join } from "node:path";
import { SparkClient } from "../connect/client.js";
import { sqlRelation } from "../connect/messages.js";
import type { LocalServer } from "./server.js";

const SAMPLE = "SELECT id, id % 3 AS k, id / 7 AS x, concat('a', id) AS s, timestamp_seconds(id) AS t FROM range(100)";
const QUERIES = [
  "SELECT k, count(*) AS n, avg(x) AS x FROM parquet WHERE x > 1 GROUP BY k ORDER BY n DESC NULLS LAST",
  "WITH a AS (SELECT *, rank() OVER (PARTITION BY k ORDER BY x) AS r FROM parquet) " +
    "SELECT * FROM a LEFT JOIN csv ON s = _c3 LIMIT 5",
];

/** Runs the kinds of work that most programs begin with, so that their classes are loaded. */
export async function warmUp({ url, folder }: LocalServer, signal?: AbortSignal): Promise<void> {
  const client = await SparkClient.open(url, { progressBar: false });
  try {
    for (const format of ["parquet", "csv"]) {
      const path = `file:${join(await mkdtemp(join(folder, "warm-up-")), format)}`;
      const write = { input: sqlRelation(SAMPLE), source: format, saveType: { case: "path", value: path } } as const;
      await client.command({ commandType: { case: "writeOperation", value: write } }, { signal });
      const read = { readType: { case: "dataSource" as const, value: { format, paths: [path] } } };
      await client.createView(format, { relType: { case: "read", value: read } }, { signal });
    }
    for (const sql of QUERIES) {
      await client.schema(sql, { signal });
      for await (const _ of client.query(sql, { signal }));
    }
  } finally {
    await client.close();
  }
}
