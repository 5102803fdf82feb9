// Data and digests that several cases share. A digest reads every value, so that no client can skip work.
import { fileURLToPath } from "node:url";

/** Rows of (bigint, int, double, string). */
export const mixedSql = (size) =>
  `SELECT id, CAST(id % 1000 AS INT) AS bucket, id * 0.5D AS half, concat('name-', id) AS name FROM range(${size})`;

export const FLIGHTS = 336_776;
export const FLIGHTS_PATH = fileURLToPath(new URL("../../fixtures/data/flights.parquet", import.meta.url));

/** The first `size` flights; past the last, they repeat. */
export function flightsSql(size) {
  const copies = new Array(Math.ceil(size / FLIGHTS)).fill(`SELECT * FROM parquet.\`${FLIGHTS_PATH}\``);
  return copies.join(" UNION ALL ") + (size % FLIGHTS === 0 ? "" : ` LIMIT ${size}`);
}

/** The number of values, and a sum to which each adds: numbers their value, text its length, times their second. */
export function digest(value, totals = [0, 0]) {
  if (value === null) return totals;
  if (typeof value === "object" && !(value instanceof Date)) {
    for (const part of Symbol.iterator in value ? value : Object.values(value)) digest(part, totals);
    return totals;
  }
  totals[0]++;
  totals[1] += typeof value === "string" ? value.length : value instanceof Date ? value / 1000 : Number(value);
  return totals;
}

export const PYTHON_DIGEST = `
from datetime import datetime

def digest(values):
    count = total = 0
    pending = [values]
    while pending:
        for value in pending.pop():
            kind = type(value)
            if kind is int or kind is float: total += value
            elif kind is str: total += len(value)
            elif kind is datetime: total += value.timestamp()
            else:
                if value is not None: pending.append(value.items() if kind is dict else value)
                continue
            count += 1
    return [count, total]
`;

/** sparkverb's and PySpark's `collect` of the SQL that `prepare` gave. */
export const collectContenders = {
  async sparkverb({ connect, prepared }) {
    const table = await (await connect()).sql(prepared);
    return { run: () => table.collect(), answer: (rows) => digest(rows) };
  },
  PySpark: {
    python: `${PYTHON_DIGEST}
table = spark.sql(prepared)
def run(): return table.collect()
answer = digest`,
  },
};
