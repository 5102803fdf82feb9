import { fromModule, type JvmObject, type Spark, type Table } from "sparkverb";
import { expectTypeOf } from "vitest";
import { z } from "zod";

declare const spark: Spark;
declare const table: Table<{ id: number; g: string; note: string | null }>;
const grouped = table.groupBy("g");
const schema = z.object({ kind: z.enum(["a", "b"]), extra: z.number().optional() });

const fits = grouped.apply(
  (rows, { key, context }) => {
    expectTypeOf(rows).toEqualTypeOf<{ id: number; g: string; note: string | null }[]>();
    expectTypeOf(key).toEqualTypeOf<{ g: string }>();
    expectTypeOf(context).toEqualTypeOf<Set<number>>();
    return [{ kind: "a" }];
  },
  { schema, context: new Set([1]) },
);
expectTypeOf(await fits.collect()).toEqualTypeOf<{ g: string; kind: "a" | "b"; extra: number | null }[]>();
expectTypeOf(await grouped.apply((rows) => rows).pull("note")).toEqualTypeOf<(string | null)[]>();
grouped.apply(() => [{ kind: "b", extra: null }], { schema });
table.mapRows(async () => ({ kind: "b" }), { schema });
expectTypeOf(grouped.mapRows((row) => row).groups).toEqualTypeOf<"g"[]>();

// @ts-expect-error The schema has no such kind.
table.apply(() => [{ kind: "c" }], { schema });
// @ts-expect-error Other columns need a schema.
table.apply(() => [{ total: 1 }]);
// @ts-expect-error One row is not an array of rows.
table.apply(() => ({ kind: "a" }), { schema });

table.applyBatches(
  async function* (batches) {
    for await (const { id } of batches) yield { n: Float64Array.from(id) };
    yield { n: 1 };
  },
  { schema: z.object({ n: z.number() }) },
);

expectTypeOf(await table.applyCollect(async (rows) => [{ n: rows.length }])).toEqualTypeOf<{ n: number }[]>();
expectTypeOf(await spark.map(["a"], async (item) => item.length)).toEqualTypeOf<number[]>();

type Scale = typeof import("./modules/scale.js");
const ids = table.select("id");
ids.apply(fromModule<Scale>("./scale.js"));
ids.apply(fromModule<Scale>("./scale.js", "spread"), { schema: z.object({ range: z.number() }) });
expectTypeOf(await spark.map([1], fromModule<Scale, "scaleBy">("./scale.js", "scaleBy"))).toEqualTypeOf<number[]>();
// @ts-expect-error The module has no such export.
fromModule<Scale>("./scale.js", "spred");

declare const frame: JvmObject;
expectTypeOf(await frame.invoke("count")).toBeUnknown();
await spark.jvm.register(await frame.invoke("describe", "x"));

const nested = z.object({ tags: z.array(z.object({ a: z.int() })), note: z.string().nullable() });
table.apply((rows) => rows.map(({ id, note }) => ({ tags: [{ a: id }], note })), { schema: nested });
table.apply(
  function* () {
    yield { tags: [], note: null };
    yield { tags: [{ a: 1 }], note: "x" };
  },
  { schema: nested },
);
// @ts-expect-error The note is missing.
table.mapRows(() => ({ tags: [] }), { schema: nested });
