import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { describe, expect, test, vi } from "vitest";
import { runTypes } from "../../src/cli/types.js";
import { afterFile, fixturePath, ROOT, tempDir, testSpark, testUrl } from "../support/spark.js";
import { everyType, fileOf, NO_CODEGEN, printed, refuses } from "./support.js";

const events = [];
const spark = await testSpark({ config: NO_CODEGEN, onQuery: (event) => events.push(event) });
const database = `io_${randomUUID().slice(0, 8)}`;
await spark.execute(`CREATE DATABASE ${database} COMMENT 'for a test' LOCATION '${tempDir()}'`);
afterFile(() => spark.execute(`DROP DATABASE ${database} CASCADE`));
await spark.catalog.useDatabase(database);
const rowsOf = async (name) => (await spark.table(name)).arrange("id").collect();

describe("tables", () => {
  test("are saved, added to by name, and overwritten only when asked", async () => {
    const first = await spark.copyTo([{ id: 1, kind: "a", x: 1 }]);
    await first.write.table("saved", { partitionBy: "kind", bucketBy: { count: 2, columns: "id", sortBy: "x" } });
    await refuses(first.write.table("saved"), "FILE_EXISTS", /the table saved: it exists/);
    await (await spark.copyTo([{ kind: "b", x: 5, id: 2 }])).write.table("saved", { mode: "append" });
    await (await spark.copyTo([{ kind: "c", id: 3 }])).write.insertInto("saved");
    await refuses((await spark.copyTo([{ idd: 4 }])).write.insertInto("saved"), "UNKNOWN_COLUMN", /Did you mean "id"/);
    await refuses((await spark.copyTo([{ id: 4.5 }])).write.insertInto("saved"), "TYPE_MISMATCH", /cut its values/);
    const saved = await spark.table("saved");
    await refuses(saved.write.table("saved", { mode: "overwrite" }), "UNSAFE_OVERWRITE", /the query reads it/);
    await refuses(saved.write.insertInto("saved", { overwrite: true }), "UNSAFE_OVERWRITE", /the query reads it/);
    expect(await rowsOf("saved")).toEqual([
      { id: 1, x: 1, kind: "a" },
      { id: 2, x: 5, kind: "b" },
      { id: 3, x: null, kind: "c" },
    ]);

    await first.write.insertInto("saved", { overwrite: true });
    expect(await rowsOf("saved")).toEqual([{ id: 1, x: 1, kind: "a" }]);
    expect(await spark.catalog.describeTable("saved")).toMatchObject({
      partitionBy: ["kind"],
      details: { Provider: "parquet", "Num Buckets": "2" },
    });
    await spark.range(7, 8).write.table("saved", { mode: "overwrite", format: "orc" });
    expect(await rowsOf("saved")).toEqual([{ id: 7 }]);
  });

  test("a new table never clears a folder unasked, or one that its query reads", async () => {
    const path = join(tempDir(), "data");
    await spark.range(0, 2, { partitions: 1 }).write.parquet(path);
    const read = await spark.read.parquet(path);
    for (const mode of ["error", "append", "ignore"] as const)
      await refuses(
        spark.range(5, 6).write.table("placed", { mode, options: { path } }),
        "FILE_EXISTS",
        /would delete/,
      );
    const overwrite = { mode: "overwrite", options: { PATH: path } } as const;
    await refuses(read.write.table("placed", overwrite), "UNSAFE_OVERWRITE", /the query reads it/);
    expect(await read.pull("id")).toEqual([0, 1]);
    await spark.range(5, 6, { partitions: 1 }).write.table("placed", overwrite);
    await spark.range(6, 7, { partitions: 1 }).write.table("placed", { mode: "append", options: { path } });
    expect(await rowsOf("placed")).toEqual([{ id: 5 }, { id: 6 }]);
  });

  test("an insert cuts no decimal short, and no nested value", async () => {
    await spark.execute("CREATE TABLE narrow (d DECIMAL(9,2), w DECIMAL(9,0), n ARRAY<STRUCT<x: INT>>) USING parquet");
    for (const column of ["1.234 AS d", "1.5D AS w", "array(named_struct('x', 1.5D)) AS n"])
      await refuses(
        (await spark.sql(`SELECT ${column}`)).write.insertInto("narrow"),
        "TYPE_MISMATCH",
        /cut its values/,
      );
  });

  test("rowsInsert needs no MERGE; the others say that they do", async () => {
    await spark.range(0, 2).write.table("keys");
    const keys = await spark.table("keys");
    await refuses(keys.rowsInsert(spark.range(1, 3), { by: "id" }), "INVALID_ARGUMENT", /id = "1" is in keys already/);
    await keys.rowsInsert(spark.range(1, 3), { by: "id", conflict: "ignore" });
    expect(await keys.arrange("id").pull("id")).toEqual([0, 1, 2]);
    await refuses(
      keys.rowsDelete(spark.range(0, 1), { by: "id" }),
      "INVALID_ARGUMENT",
      /needs a format that can MERGE/,
    );
    await refuses(keys.head(1).rowsDelete(keys, { by: "id" }), "INVALID_ARGUMENT", /spark\.table\(\)/);
  });

  test("the catalog lists and describes", async () => {
    const { catalog } = spark;
    await spark.execute("CREATE TABLE listed (price DECIMAL(9,2) COMMENT 'in euros', `a b` ARRAY<INT>) USING parquet");
    await (await spark.copyTo([{ x: 1 }])).register("mine");
    expect(await catalog.databases()).toContain(database);
    expect([await catalog.currentDatabase(), (await catalog.describeDatabase(database)).Comment]).toEqual([
      database,
      "for a test",
    ]);
    const tables = await catalog.tables(database);
    expect(tables).toContainEqual({ name: "listed", database, isTemporary: false });
    expect(tables.filter((table) => table.isTemporary)).toEqual([{ name: "mine", database: null, isTemporary: true }]);
    expect(await catalog.columns(`${database}.listed`)).toEqual([
      { name: "price", type: "DECIMAL(9,2)", nullable: true, comment: "in euros" },
      { name: "a b", type: "ARRAY<INT>", nullable: true, comment: null },
    ]);
    await catalog.refresh("listed");
    await catalog.dropView("mine");
    expect(await Promise.all(["listed", "mine", "no.such"].map((name) => catalog.tableExists(name)))).toEqual([
      true,
      false,
      false,
    ]);
  });
});

describe("JDBC, on Derby", () => {
  const password = "s3cret-word";
  const url = `jdbc:derby:memory:${database};create=true`;

  test("writes, reads in parallel, and refuses to overwrite its own source", async () => {
    const types = await spark.sql(everyType(["tiny", "small", "wide", "local", "list", "map", "struct", "keyed"]));
    await types.write.jdbc({ url, table: "things", user: "app", password });
    await refuses(types.write.jdbc({ url, table: "things" }), "FILE_EXISTS", /database table things/);
    const read = await spark.read.jdbc({
      url: `${url};user=app;password=${password}`,
      table: "things",
      password,
      partition: { column: "id", lower: 0, upper: 3, count: 3 },
    });
    expect(await printed(spark, read)).toEqual(await printed(spark, types));
    expect(await read.partitionSizes()).toEqual([1, 1, 1]);
    await refuses(
      read.write.jdbc({ url, table: "THINGS", mode: "overwrite" }),
      "UNSAFE_OVERWRITE",
      /the query reads it/,
    );
    const asIs = { options: { URL: url, dbTable: "things" } };
    for (const source of [read, await spark.read.format("jdbc", undefined, asIs)]) {
      const write = source.write.format("jdbc", undefined, { ...asIs, mode: "overwrite" });
      await refuses(write, "UNSAFE_OVERWRITE", /database table things/);
    }
    expect(await (await spark.read.jdbc({ url, query: 'SELECT COUNT(*) AS "n" FROM things' })).pull("n")).toEqual([3]);
    expect(inspect([read.showQuery(), await read.explain({ mode: "extended" }), events], { depth: 9 })).not.toContain(
      password,
    );
  });

  test("no error shows the password", async () => {
    const failures = [
      () =>
        spark.read.jdbc({
          url: `jdbc:nonesuch:db;password=${password}`,
          table: "t",
          driver: "org.apache.derby.jdbc.EmbeddedDriver",
        }),
      () => spark.range(0, 1).write.jdbc({ url: `jdbc:derby:memory:absent;password=${password};broken`, table: "t" }),
      () => spark.read.jdbc({ url: `derby://me:${password}@db`, table: "t" }),
    ];
    for (const fail of failures) {
      const error = await fail().catch((thrown) => thrown);
      expect(error.code).toBeDefined();
      expect(inspect([error, await error.details(), events], { depth: 9 })).not.toContain(password);
    }
    await refuses(
      spark.read.jdbc({ url: "jdbc:nonesuch:db", table: "t" }),
      "MISSING_DEPENDENCY",
      /no JDBC driver for "jdbc:nonesuch"/,
    );
  });
});

describe("sparkverb types", () => {
  async function types(...args) {
    const write = vi.spyOn(process.stdout, "write").mockImplementation(() => true);
    try {
      await runTypes(args);
      return write.mock.calls.join("");
    } finally {
      write.mockRestore();
    }
  }

  async function schemaFrom(source) {
    const path = join(tempDir(), "schema.ts");
    writeFileSync(path, source.replace('"zod"', JSON.stringify(join(ROOT, "node_modules/zod/index.js"))));
    return Object.values(await import(path))[0];
  }

  test("prints a module for a file", async () => {
    expect(
      await types(fileOf("2020 sales.csv", "id;unit price;day;zip\n1;1,5;2020-01-31;007\n2;NA;2020-02-01;1\n")),
    ).toBe(`import { z } from "zod";

export const table2020SalesSchema = z.object({
  id: z.int(),
  "unit price": z.number().nullable(),
  day: z.date(),
  zip: z.string(),
});

export type Table2020SalesRow = z.infer<typeof table2020SalesSchema>;
`);
    for (const path of [
      fixturePath("planes.parquet"),
      fileOf("a.json", '[{"a":[{"b":1}],"__proto__":9007199254740993},{"c":true}]'),
    ]) {
      const schema = await schemaFrom(await types(path));
      const [row] = await (await spark.copyFileTo(path, { schema })).head(1).collect();
      expect(schema.safeParse(row).error).toBeUndefined();
    }
  });

  test("a table's schema fits it until the table changes", async () => {
    await (await spark.sql(everyType(["long", "wide"]))).write.table("typed");
    const schema = await schemaFrom(await types(`${database}.typed`, "--remote", testUrl()));
    expect(schema.array().parse(await (await spark.table("typed", schema)).collect())).toHaveLength(3);
    await (await spark.sql(everyType(["long", "wide", "day"])))
      .mutate(() => ({ flag: "yes" }))
      .write.table("typed", { mode: "overwrite" });
    await refuses(spark.table("typed", schema), "SCHEMA_MISMATCH", /"flag" is STRING.*"day" is missing/s);
  });
});
