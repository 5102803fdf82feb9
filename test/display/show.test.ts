import { inspect } from "node:util";
import fc from "fast-check";
import stringWidth from "string-width";
import { afterEach, expect, test, vi } from "vitest";
import { z } from "zod";
import { formatRows } from "../../src/display/grid.js";
import { desc, fn, lazyTable, sql } from "../../src/index.js";
import { testSpark } from "../support/spark.js";

const spark = await testSpark();
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

async function printed(print: () => Promise<void>): Promise<string> {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  await print();
  const text = log.mock.calls.join("\n");
  log.mockRestore();
  return text;
}

const shop = await spark.copyTo({
  item: ["tea", "抹茶ラテ", "a very long name for a cake with cherries", null],
  price: [1.5, 1234.56789, -20, null],
  sold: [3, 40, 500, 6000],
  day: [new Date(0), new Date("2024-02-29T13:45:10.250Z"), null, null],
});

test("show prints types and aligned numbers, with the groups and the order", async () => {
  expect(await printed(() => shop.groupBy("item").arrange(desc("sold")).show({ width: 80 }))).toMatchInlineSnapshot(`
    "# A table: 4 × 4
    # Groups: item
    # Order: desc(sold)
      item                                   price     sold day
      <string>                            <double> <bigint> <timestamp>
    1 null                                 null        6000 null
    2 a very long name for a cake with c…   -20         500 null
    3 抹茶ラテ                             1234.57       40 2024-02-29 13:45:10.250Z
    4 tea                                     1.5         3 1970-01-01 00:00:00Z"
  `);
});

test("show names the columns that do not fit, and says that there are more rows", async () => {
  expect(await printed(() => shop.arrange("sold").show({ n: 2, width: 36, digits: 3 }))).toMatchInlineSnapshot(`
    "# A table: ?? × 4
    # Order: sold
      item        price     sold
      <string> <double> <bigint>
    1 tea           1.5        3
    2 抹茶ラテ   1235.        40
    # More rows: raise n to see them
    # 1 more column: day <timestamp>"
  `);
});

test("show prints an empty table, and takes a number of rows", async () => {
  expect(await printed(() => shop.select("sold").head(0).show(5))).toBe("# A table: 0 × 1\n      sold\n  <bigint>");
});

test("glimpse prints a line for each column", async () => {
  expect(await printed(() => shop.arrange("sold").glimpse({ width: 60 }))).toMatchInlineSnapshot(`
    "# A table: 4 × 4
    # Order: sold
    $ item  <string>    "tea", "抹茶ラテ", "a very long name fo…
    $ price <double>    1.5, 1234.57, -20, null
    $ sold  <bigint>    3, 40, 500, 6000
    $ day   <timestamp> 1970-01-01 00:00:00Z, 2024-02-29 13:45:…"
  `);
});

test("values that collect() would refuse or round are shown exactly, under the server's types", async () => {
  const table = spark.range(0, 1).transmute(() => ({
    big: sql`array(9007199254740993)`,
    exact: sql`12345678901234567890.10`,
    date: fn.make_date(2024, 1, 31),
    clock: sql`TIMESTAMP_NTZ '2024-01-31 10:00:00'`,
    nested: { map: new Map([["k", [0.5, Number.NaN, 1e-9]]]), bytes: new Uint8Array([1, 255]) },
  }));
  expect(await printed(() => table.show({ width: Infinity }))).toMatchInlineSnapshot(`
    "# A table: 1 × 5
      big                                  exact date       clock               nested
      <array<bigint>>                  <decimal> <date>     <timestamp_ntz>     <struct>
    1 [9007199254740993] 12345678901234567890.10 2024-01-31 2024-01-31 10:00:00 {map: {"k" => [0.5, NaN, 1e-9]}, bytes: 0x01ff}"
  `);
});

const NASTY = "\u001b[2J\u009b\u0007\r\n\u202e\u2028<b>&'$x$";
const nasty = (await spark.copyTo([{ [NASTY]: NASTY, nested: { [NASTY]: [NASTY] } }])).groupBy(NASTY).arrange(NASTY);

test("no control character in a name or a value reaches the terminal", async () => {
  const outputs = [
    await printed(() => nasty.show({ width: 300 })),
    await printed(() => nasty.glimpse({ width: 300 })),
    inspect(nasty),
    inspect(fn.upper(NASTY)),
  ];
  for (const output of outputs) {
    expect(output.replaceAll("\n", "")).toMatch(/^[ -~×…]*$/);
    expect(output).toMatch(/\\u001b\[2J\\u009b\\u0007\\r\\n\\u202e\\u2028/i);
  }
});

test("text that could pass for null or for nothing is quoted", () => {
  const fields = [{ name: "s", type: { kind: "string" }, nullable: true }] as const;
  expect(
    formatRows(fields, [{ s: "null" }, { s: null }, { s: "" }])
      .split("\n")
      .slice(2),
  ).toEqual(['1 "null"', "2 null", '3 ""']);
});

test("no line is wider than the terminal, whatever the text", () => {
  const text = fc.string({ unit: fc.constantFrom("a", " ", "語", "😀", "e\u0301", "\t"), maxLength: 40, size: "max" });
  const columns = fc.uniqueArray(fc.tuple(text, text), { minLength: 1, maxLength: 6, selector: ([name]) => name });
  fc.assert(
    fc.property(columns, fc.integer({ min: 20, max: 100 }), (cells, width) => {
      const fields = cells.map(([name]) => ({ name, type: { kind: "string" as const }, nullable: true }));
      const lines = formatRows(fields, [Object.fromEntries(cells)], { width }).split("\n");
      expect(Math.max(...lines.map((line) => stringWidth(line)))).toBeLessThanOrEqual(width);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test("console.log shows a table's columns, groups and order, and an expression's SQL, with no connection", () => {
  const table = lazyTable("cars", z.object({ mpg: z.number(), cyl: z.int(), tags: z.array(z.string()) }));
  expect(inspect(table.groupBy("cyl").arrange(desc("mpg"), (c) => c.tags.length()))).toMatchInlineSnapshot(`
    "Table of 3 columns (lazy: show() prints its rows)
      Columns: mpg <double>, cyl <bigint>, tags <array<string>>
      Groups: cyl
      Order: desc(mpg), a hidden key"
  `);
  expect(inspect({ a: { b: { table } } })).toContain("[Table of 3 columns]");
  table.mutate((c) => {
    expect(inspect(c.mpg.add(1).mul(c.cyl).mean())).toBe("Expr<double> avg((mpg + 1) * cyl)");
    return {};
  });
});

test("HTML holds names and values only as escaped text", async () => {
  const html = await nasty.toHtml();
  expect(html).toContain("&#60;b&#62;&#38;&#39;<span>$</span>x<span>$</span>");
  const tags = new Set([...html.matchAll(/<(\w+)/g)].map(([, name]) => name));
  expect([...tags].sort()).toEqual(["br", "caption", "small", "span", "table", "tbody", "td", "th", "thead", "tr"]);
});

test("in a notebook, a table and show() give HTML", async () => {
  const table = shop.arrange("sold");
  const html = await table.toHtml();
  const display = (value: object) => Reflect.get(value, Symbol.for("Jupyter.display")).call(value);
  expect(await display(table)).toEqual({ "text/html": html, "text/plain": await printed(() => table.show()) });
  expect(await display(lazyTable("t", z.object({ a: z.int() })))).toEqual({
    "text/plain": expect.stringContaining("a <"),
  });

  const [broadcast, raw] = [vi.fn(), vi.fn()];
  vi.stubGlobal("Deno", { jupyter: { broadcast } });
  expect(await printed(() => table.show())).toBe("");
  expect(broadcast.mock.calls).toMatchObject([["display_data", { data: { "text/html": html } }]]);
  broadcast.mockRejectedValue(new Error("only available in `deno jupyter`"));
  expect(await printed(() => table.show())).toContain("# A table: 4 × 4");
  vi.stubGlobal("__tslab__", { require: () => ({ display: { raw } }) });
  await table.show();
  expect(raw.mock.calls).toEqual([["text/html", html]]);
});

test("bad options are refused", async () => {
  await expect(shop.show(-1)).rejects.toThrow("n must be a whole number from 0 to 10000, but got -1");
  await expect(shop.glimpse({ widht: 50 } as never)).rejects.toThrow('Did you mean "width"?');
  await expect(shop.show({ signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "ABORTED" });
});
