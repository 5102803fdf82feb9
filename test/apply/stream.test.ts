import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { JvmObject } from "sparkverb";
import { expect, test } from "vitest";
import { z } from "zod";
import { tempDir, testSpark } from "../support/spark.js";

const spark = await testSpark();

test("mapRows and an ungrouped apply run on each micro-batch of a streaming DataFrame", async () => {
  const folder = tempDir();
  const chain = async (start: JvmObject, ...calls: [string, ...unknown[]][]) => {
    let object = start;
    for (const call of calls) object = await object.invoke<JvmObject>(...call);
    return object;
  };
  const source = await chain(await spark.jvm.session(), ["readStream"], ["text", folder]);
  const lines = await spark.jvm.register(source, z.object({ value: z.string() }));
  const joined = lines
    .mapRows(({ value }) => ({ value: value.trim() }))
    .apply((rows) => [{ letters: rows.map(({ value }) => value).join("") }], {
      schema: z.object({ letters: z.string() }),
    });
  const frame = await spark.jvm.dataFrame(joined);
  const query = await chain(frame, ["writeStream"], ["format", "memory"], ["queryName", "letters"], ["start"]);
  try {
    for (const [i, text] of [" a\nb ", "c"].entries()) {
      writeFileSync(join(folder, ".draft"), text);
      renameSync(join(folder, ".draft"), join(folder, `${i}.txt`));
      await query.invoke("processAllAvailable");
    }
  } finally {
    await query.invoke("stop");
  }
  expect(await (await spark.table("letters")).pull("letters")).toEqual(["ab", "c"]);
  expect(() => lines.groupBy("value").apply((rows) => rows)).toThrow(/a group of a stream never ends/);
});
