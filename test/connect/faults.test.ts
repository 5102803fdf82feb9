import { createHash } from "node:crypto";
import { create, toBinary } from "@bufbuild/protobuf";
import { tableFromArrays, tableToIPC } from "apache-arrow";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LocalRelationSchema } from "../../src/connect/proto/relations_pb.js";
import { tempDir, testUrl } from "../support/spark.js";
import { column, failureOf, openClient, withParameters } from "./support/clients.js";
import { type Fault, FaultProxy } from "./support/fault-proxy.js";

const FAULTS = Number(process.env.SPARKVERB_FAULTS ?? 36);
const SEED = Number(process.env.SPARKVERB_SEED ?? 1);
/** Pings are how a stall is noticed. */
const QUICK_PINGS = "grpc_keepalive_time_ms=500;grpc_keepalive_timeout_ms=500";
/** A step that takes this long has hung. */
const STEP = { timeout: 90_000 };
const ROWS = 100_000;
/** With 40 columns, enough for two chunks. */
const UPLOADED = 4000;

const faultWithin = (up: number, down: number): fc.Arbitrary<Fault> =>
  fc.constantFrom("up", "down").chain((direction) =>
    fc.record({
      kind: fc.constantFrom("cut", "reset", "cut", "reset", "stall"),
      direction: fc.constant(direction),
      afterBytes: fc.nat(direction === "up" ? up : down),
    }),
  );

/** A second fault strikes while the client recovers from the first. */
const step = (work: "query" | "upload" | "write", up: number, down: number) =>
  fc.record({ work: fc.constant(work), faults: fc.array(faultWithin(up, down), { minLength: 1, maxLength: 2 }) });

test(`${FAULTS} faults at random bytes lose no row, and repeat no row or write`, {
  timeout: 120_000 + FAULTS * 5000,
}, async () => {
  const proxy = await FaultProxy.before(testUrl());
  const client = await openClient(withParameters(proxy.url, QUICK_PINGS), { connectTimeout: 4000 });
  await client.statement(`CREATE TEMPORARY VIEW writes (id INT) USING csv OPTIONS (path '${tempDir()}')`);
  const written: number[] = [];
  const struck = { query: 0, upload: 0, write: 0 };

  const works = {
    async query() {
      const ids = await column(client, `SELECT id FROM range(0, ${ROWS}, 1, 2)`, STEP);
      expect([ids.length, ids.every((id, index) => id === index)]).toEqual([ROWS, true]);
    },
    async upload(serial: number) {
      const values = Float64Array.from({ length: UPLOADED }, (_, row) => row + serial);
      const data = tableToIPC(
        tableFromArrays(Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`x${n}`, values]))),
      );
      const relation = toBinary(LocalRelationSchema, create(LocalRelationSchema, { data }));
      const hash = createHash("sha256").update(relation).digest("hex");
      await client.addArtifact(`cache/${hash}`, relation, STEP);
      await client.createView("uploaded", { relType: { case: "cachedLocalRelation", value: { hash } } }, STEP);
      const total = UPLOADED * serial + (UPLOADED * (UPLOADED - 1)) / 2;
      expect(await column(client, "SELECT sum(x39) FROM uploaded", STEP)).toEqual([total]);
    },
    async write(serial: number) {
      await client.statement(`INSERT INTO writes VALUES (${serial})`, STEP);
      written.push(serial);
    },
  };

  const steps = fc.oneof(step("query", 350, 8 * ROWS), step("upload", 40 * 8 * UPLOADED, 300), step("write", 300, 600));
  for (const [serial, { work, faults }] of fc.sample(fc.noBias(steps), { seed: SEED, numRuns: 3 * FAULTS }).entries()) {
    const before = proxy.struck.length;
    if (before >= FAULTS) break;
    proxy.faults = faults;
    await works[work](serial);
    proxy.faults = [];
    struck[work] += proxy.struck.length - before;
  }

  expect(await column(client, "SELECT id FROM writes ORDER BY id")).toEqual(written);
  expect(proxy.struck.length).toBeGreaterThanOrEqual(FAULTS);
  expect(Math.min(...Object.values(struck))).toBeGreaterThan(0);
  expect(new Set(proxy.struck.map(({ kind }) => kind)).size).toBe(3);
  if (process.env.SPARKVERB_FAULTS) console.log(struck, `${written.length} writes`);
});

test("a cut far into a large result, behind a slow consumer, loses nothing", async () => {
  const proxy = await FaultProxy.before(testUrl());
  const client = await openClient(proxy.url);
  let [rows, batches] = [0, 0];
  for await (const { rowCount } of client.query("SELECT id, repeat('x', 100) FROM range(0, 400000, 1, 2)")) {
    rows += rowCount;
    if (++batches % 12 > 0) continue;
    await new Promise((resolve) => setTimeout(resolve, 300));
    proxy.cutAll();
  }
  expect(rows).toBe(400_000);
});

test("a server that stays away fails the call, and the connection works when it is back", async () => {
  const proxy = await FaultProxy.before(testUrl());
  const client = await openClient(proxy.url, { retryTimeout: 500 });
  await client.createView("kept", "SELECT 7");
  proxy.isDown = true;
  proxy.cutAll();
  expect((await failureOf(column(client, "SELECT 1"))).code).toBe("CONNECTION_FAILED");
  // This command was never sent, so there is no doubt about it.
  expect((await failureOf(client.statement("DROP VIEW kept"))).code).toBe("CONNECTION_FAILED");
  proxy.isDown = false;
  expect(await column(client, "SELECT * FROM kept")).toEqual([7]);
});
