import { join } from "node:path";
import { SparkClient } from "../connect/client.js";
import { quoteString } from "../sql/quote.js";
import type { LocalServer } from "./server.js";

/** Runs the kinds of work that most programs begin with, so that their classes are loaded. */
export async function warmUp({ url, folder }: LocalServer, signal?: AbortSignal): Promise<void> {
  const path = (name: string): string => quoteString(`file:${join(folder, `warm-up-${name}`)}`);
  const client = await SparkClient.open(url);
  try {
    await client.createView(
      "sample",
      `SELECT id, id % 3 AS k, id / 7 AS x, concat('a', id) AS s, timestamp_seconds(id) AS t FROM range(100)`,
    );
    for (const format of ["parquet", "csv"]) {
      await client.statement(`INSERT OVERWRITE DIRECTORY ${path(format)} USING ${format} TABLE sample`, { signal });
      await client.statement(`CREATE TEMPORARY VIEW ${format}_file USING ${format} OPTIONS (path ${path(format)})`, {
        signal,
      });
    }
    for (const sql of [
      "SELECT k, count(*) AS n, avg(x) AS x FROM parquet_file WHERE x > 1 GROUP BY k ORDER BY n DESC NULLS LAST",
      "WITH a AS (SELECT *, rank() OVER (PARTITION BY k ORDER BY x) AS r FROM sample) " +
        "SELECT * FROM a LEFT JOIN csv_file ON s = _c3 LIMIT 5",
    ]) {
      await client.schema(sql, { signal });
      for await (const _ of client.query(sql, { signal }));
    }
  } finally {
    await client.close();
  }
}
