import type { Table } from "../../src/index.js";

declare const table: Table<{ x: number | null; at: Date; name: string }>;
declare const untyped: Table;

table.plot.line("at", { value: (c) => c.x.mean(), color: "name" });
untyped.plot.raster("a", "b");
// @ts-expect-error text has no place on an axis
table.plot.histogram("name");
// @ts-expect-error the value must be an aggregate
table.plot.bar("name", { value: (c) => c.x });
// @ts-expect-error there is no such column
table.plot.box("x", { by: "other" });
