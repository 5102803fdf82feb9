import type { ScalarRow } from "../support/table.js";

export const scalars: ScalarRow[] = [
  ["get", (c) => c.point.get("a.b").upper(), "P"],
  ["get", (c) => c.point.get("id"), 2n ** 60n + 1n],
  ["toJson", (c) => c.point.toJson(), '{"a.b":"p","id":1152921504606846977,"note":null}'],
];
