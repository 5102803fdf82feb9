import type { ScalarRow, SummaryRow, WindowRow } from "../support/table.js";

export const scalars: ScalarRow[] = [
  ["and", (c) => c.yes.and(c.id.eq(1)), true, false],
  ["or", (c) => c.yes.or(false), true],
  ["xor", (c) => c.yes.xor(c.k.gt(0)), false],
  ["not", (c) => c.yes.not(), false],
];

export const summaries: SummaryRow[] = [
  ["any", (c) => c.ok.any(), true],
  ["all", (c) => c.ok.all(), false],
  ["sum", (c) => c.ok.sum(), 3],
  ["mean", (c) => c.ok.mean(), 0.75],
];

export const windows: WindowRow[] = [
  ["cumsum", (c) => c.ok.cumsum(), [1, 1, 2, 2, 3]],
  ["cumany", (c) => c.ok.not().cumany(), [false, false, false, true, true]],
  ["cumall", (c) => c.ok.cumall(), [true, true, true, false, false]],
];
