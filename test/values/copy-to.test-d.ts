import type { Table as ArrowTable } from "apache-arrow";
import type { Row, RowOf, Spark, Table } from "sparkverb";
import { expectTypeOf } from "vitest";
import { z } from "zod";

declare const spark: Spark;

interface Pet {
  readonly name: string;
  born?: Date;
  owner: { phone?: string } | undefined;
  photo: Buffer;
}
type PetRow = { name: string; born: Date | null; owner: { phone: string | null } | null; photo: Uint8Array };
declare const pets: readonly Pet[];
declare const petStream: AsyncIterable<Pet>;
declare const petPages: AsyncIterable<Pet[]>;
declare const arrow: ArrowTable;

expectTypeOf(await spark.copyTo(pets)).toEqualTypeOf<Table<PetRow>>();
expectTypeOf(await spark.copyTo(petStream)).toEqualTypeOf<Table<PetRow>>();
expectTypeOf(await spark.copyTo(petPages)).toEqualTypeOf<Table<PetRow>>();
expectTypeOf(await spark.copyTo(arrow)).toEqualTypeOf<Table<Row>>();
expectTypeOf(await spark.copyTo(JSON.parse("[]"))).toEqualTypeOf<Table<Row>>();

const uneven = await spark.copyTo([
  { a: 1, ok: true },
  { a: null, ok: false, b: "x" },
]);
expectTypeOf(await uneven.collect()).toEqualTypeOf<{ a: number | null; ok: boolean; b: string | null }[]>();

const columns = await spark.copyTo({ x: Float64Array.of(1), id: BigInt64Array.of(1n), s: ["a", undefined] });
expectTypeOf(await columns.collect()).toEqualTypeOf<{ x: number; id: bigint; s: string | null }[]>();

const Order = z.object({ id: z.bigint(), size: z.enum(["S", "L"]).default("S"), note: z.string().optional() });
expectTypeOf<RowOf<typeof Order>>().toEqualTypeOf<{ id: bigint; size: "S" | "L"; note: string | null }>();
expectTypeOf(await (await spark.copyTo([], { schema: Order })).collect()).toEqualTypeOf<RowOf<typeof Order>[]>();

const documents = await spark.copyTo([{ body: [1] }], { schema: z.object({ body: z.json() }) });
expectTypeOf(documents.columns).toEqualTypeOf<"body"[]>();

// @ts-expect-error A single row is neither rows nor columns.
await spark.copyTo({ a: 1 });
// @ts-expect-error A path is for copyFileTo.
await spark.copyTo("data.csv");
