import { randomUUID } from "node:crypto";
import { mkdirSync, renameSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import type { SinkOptions, Spark, SparkverbError, StreamQuery } from "../../../src/index.js";
import { tempDir } from "../../support/spark.js";

/** Each shuffle partition is a state store with files of its own. */
export const SMALL_STATE = { config: { "spark.sql.shuffle.partitions": 1 } };
export const ONCE = { trigger: { availableNow: true } } as const;

export const Click = z.object({ user: z.string(), time: z.date() });

/** So many minutes into 2024. */
export const at = (minutes: number) => new Date(Date.UTC(2024, 0, 1) + minutes * 60_000);
export const click = (user: string, minutes: number) => ({ user, time: at(minutes) });
export const span = (from: number, to: number) => ({ start: at(from), end: at(to) });
export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

/** A folder that files come to whole, and in an order that Spark can tell. */
export function inbox(...files: (string | object[])[]) {
  const root = tempDir();
  const path = join(root, "in");
  mkdirSync(path);
  let count = 0;
  const add = (content: string | object[]) => {
    const draft = join(root, "draft");
    writeFileSync(
      draft,
      typeof content === "string" ? content : content.map((row) => `${JSON.stringify(row)}\n`).join(""),
    );
    utimesSync(draft, at(++count), at(count));
    renameSync(draft, join(path, `file-${count}`));
  };
  files.forEach(add);
  return { path, add };
}

interface Stream {
  writeStream: { memory(name: string, options?: SinkOptions): Promise<StreamQuery> };
}

export const uniqueName = () => `t${randomUUID().replaceAll("-", "")}`;

/** What the memory sink holds after all that the sources have now. */
export async function drain(spark: Spark, stream: Stream, options: SinkOptions = {}) {
  const name = uniqueName();
  await (await stream.writeStream.memory(name, { ...ONCE, ...options })).awaitTermination();
  return await (await spark.table(name)).collect();
}

export const finish = async (starting: Promise<StreamQuery>) => (await starting).awaitTermination();

export const inAnyOrder = (rows: readonly object[]) =>
  rows.toSorted((a, b) => JSON.stringify(a).localeCompare(JSON.stringify(b)));

export async function failureOf(work: Promise<unknown>): Promise<SparkverbError> {
  return await work.then(
    () => Promise.reject(new Error("Expected a failure.")),
    (error) => error,
  );
}
