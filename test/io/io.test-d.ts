import { expectTypeOf } from "vitest";
import { z } from "zod";
import type { Row, Spark } from "../../src/index.js";

declare const spark: Spark;
const schema = z.object({ id: z.int(), name: z.string().optional() });
type Person = { id: number; name: string | null };

const people = await spark.read.parquet("people", { schema });
expectTypeOf(await people.collect()).toEqualTypeOf<Person[]>();
expectTypeOf(await (await spark.read.csv("people", { schema, delimiter: ";" })).collect()).toEqualTypeOf<Person[]>();
expectTypeOf(await (await spark.copyFileTo("people.csv", { schema })).collect()).toEqualTypeOf<Person[]>();
expectTypeOf(await (await spark.read.json("people")).collect()).toEqualTypeOf<Row[]>();

await people.write.parquet("out", { partitionBy: "name", mode: "append" });
await people.rowsUpsert(spark.range(0, 1), { by: "id" });
// @ts-expect-error no such column
await people.write.parquet("out", { partitionBy: "nmae" });
// @ts-expect-error the rows have no such column
await people.rowsUpsert(spark.range(0, 1), { by: "name" });
// @ts-expect-error Parquet has no delimiter
await spark.read.parquet("people", { delimiter: ";" });
