import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { lazyTable, rowNumber } from "../../src/index.js";
import { intervalText, milliseconds } from "../../src/stream/duration.js";
import { tempDir, testSpark } from "../support/spark.js";
import { Click, click, failureOf, finish, inbox, ONCE, SMALL_STATE } from "./support/streams.js";

const spark = await testSpark(SMALL_STATE);
const { path } = inbox([click("a", 1)]);
const clicks = await spark.readStream.json(path, { schema: Click });
const others = (await spark.readStream.json(path, { schema: Click })).rename({ earlier: "time" });
const marked = clicks.withWatermark("time", "1 minute");
const table = await spark.copyTo([{ user: "a" }]);
const out = join(tempDir(), "out");

const UNSUPPORTED: Record<string, [() => unknown, RegExp]> = {
  collect: [() => clicks.collect(), /writeStream/],
  nrow: [() => clicks.nrow(), /writeStream/],
  compute: [() => clicks.compute(), /writeStream/],
  write: [() => clicks.write.parquet(out), /writeStream/],
  "a row window": [() => clicks.arrange("time").mutate(() => ({ i: rowNumber() })), /summarise/],
  "a sort in append mode": [() => clicks.arrange("time").writeStream.memory("m"), /"complete"/],
  "the first of a sort": [
    () => clicks.arrange("time").head(1).count().writeStream.memory("m", { outputMode: "update" }),
    /cannot be sorted/,
  ],
  "a summary in append mode": [() => clicks.count("user").writeStream.memory("m"), /withWatermark.*"update"/],
  "a summary with no window": [() => marked.count("user").writeStream.memory("m"), /Group by a window/],
  "complete with no summary": [() => clicks.writeStream.memory("m", { outputMode: "complete" }), /needs a summary/],
  "updates to files": [() => clicks.count("user").writeStream.parquet(out, { outputMode: "update" }), /groupByWindow/],
  "forgetting with no watermark": [() => clicks.distinctWithinWatermark("user"), /withWatermark/],
  nDistinct: [
    () => clicks.summarise((c) => ({ n: c.user.nDistinct() })).writeStream.memory("m", { outputMode: "complete" }),
    /approx/,
  ],
  "an unbounded outer join": [() => clicks.leftJoin(others, { by: "user" }).writeStream.memory("m"), /both streams/],
  "a stream on the optional side": [
    () => table.leftJoin(clicks, { by: "user" }).writeStream.memory("m"),
    /on the left/,
  ],
  "sessions in update mode": [
    () =>
      marked
        .groupBy("user")
        .groupBySession("time", { gap: 1 })
        .count()
        .writeStream.memory("m", { outputMode: "update" }),
    /"append" or "complete"/,
  ],
  intersect: [() => clicks.intersect(clicks).writeStream.memory("m"), /sink first/],
  "continuous files": [() => clicks.writeStream.memory("m", { trigger: { continuous: "1 second" } }), /interval/],
  "continuous JS": [
    () => clicks.mapRows((row) => row).writeStream.memory("m", { trigger: { continuous: 1000 } }),
    /JS function/,
  ],
  "a watermark before JS": [
    () =>
      marked
        .mapRows((row) => row)
        .distinctWithinWatermark("user")
        .writeStream.memory("m"),
    /after any JS/,
  ],
  "a grouped apply": [() => clicks.groupBy("user").apply((rows) => rows), /ungroup|summarise/],
  "continuous batches": [() => clicks.writeStream.batches({ trigger: { continuous: 1000 } }).next(), /interval/],
};

test.each(Object.entries(UNSUPPORTED))("a stream refuses %s, with what to do instead", async (_, [attempt, remedy]) => {
  const error = await failureOf((async () => attempt())());
  expect([error.code, error.message]).toEqual(["UNSUPPORTED_ON_STREAM", expect.stringMatching(remedy)]);
  expect(await spark.streams.list()).toEqual([]);
});

test("mistakes in a sink are named", async () => {
  const { writeStream } = clicks;
  await expect(table.writeStream.memory("m")).rejects.toThrow(/needs a stream/);
  await expect(writeStream.memory("a b")).rejects.toThrow(/letters, digits/);
  await expect(writeStream.memory("m", { trigger: "1 second" as never })).rejects.toThrow(/\{ interval: /);
  await expect(writeStream.memory("m", { trigger: { interval: "soon" } })).rejects.toThrow(/trigger.interval.*"soon"/);
  await expect(writeStream.memory("m", { checkpointLocation: out } as never)).rejects.toThrow(
    /"checkpoint"|checkpoint[,.?]/,
  );
  await expect(writeStream.parquet(out, { partitionBy: "usr" as never })).rejects.toMatchObject({
    code: "UNKNOWN_COLUMN",
  });
  await expect(writeStream.format("json", { path: out })).rejects.toThrow(/needs the option checkpoint/);
  await expect(writeStream.text(out)).rejects.toThrow(/one text column/);
  await expect(writeStream.memory("m", { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "ABORTED" });
  expect(await spark.streams.list()).toEqual([]);
});

test("mistakes in a window are named at the verb", () => {
  const lazy = lazyTable("clicks", Click);
  // @ts-expect-error: user is not a time
  expect(() => lazy.withWatermark("user", 1)).toThrow(/needs a TIMESTAMP column, but "user" is STRING/);
  expect(() => lazy.groupByWindow("time", { size: "1 minute", slide: "2 minutes" })).toThrow(/at most size/);
  expect(() => lazy.groupByWindow("time", { size: "1 day", slide: 1 })).toThrow(/1\/10000/);
  expect(() => lazy.groupByWindow("time", { size: 1, name: "User" })).toThrow(/another name/);
  expect(() => lazy.groupBySession("time", undefined as never)).toThrow(/gap/);
});

test("durations", () => {
  const texts = ["1 hour 30 minutes", "1.1 hours", " 2 Weeks", "0 seconds", 1500, 1000].map((each) =>
    intervalText(milliseconds("f", "x", each, 0)),
  );
  expect(texts).toEqual(["90 minutes", "66 minutes", "2 weeks", "0 seconds", "1500 milliseconds", "1 second"]);
  for (const wrong of ["1 month", "10", "", "-1 second", "1 second'", "0.5 milliseconds", 0, 1.5, Infinity, null]) {
    expect(() => milliseconds("f", "x", wrong)).toThrow(/x must be text such as "10 minutes"/);
  }
});

test("a checkpoint among Spark's own options is refused, not overridden", async () => {
  const options = { checkpointLocation: tempDir() };
  await expect(clicks.writeStream.parquet(tempDir(), { ...ONCE, options })).rejects.toThrow(/the option checkpoint/);
});

test("a used folder is refused when the checkpoint comes from the session's setting", async () => {
  const [setting, root, path] = ["spark.sql.streaming.checkpointLocation", tempDir(), tempDir()];
  await spark.config.set(setting, root);
  onTestFinished(() => spark.config.unset(setting));
  const start = (name?: string) => clicks.writeStream.format("json", { ...ONCE, path, name });
  await finish(start("resumed"));
  await finish(start("resumed"));
  await expect(start()).rejects.toMatchObject({ code: "FILE_EXISTS" });
});
