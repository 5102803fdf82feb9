import { coalesce } from "../../../src/index.js";
import type { ScalarRow } from "../support/table.js";

const map = (entries: object): Map<string, unknown> => new Map(Object.entries(entries));

export const scalars: ScalarRow[] = [
  ["get", (c) => c.m.get(c.s.slice(-1)), 2],
  ["get", (c) => c.m.get("z"), null],
  ["has", (c) => c.m.has("a"), true],
  ["size", (c) => c.m.size(), 2],
  ["keys", (c) => c.m.keys(), ["a", "b"]],
  ["values", (c) => c.m.values(), [1, 2]],
  ["entries", (c) => c.m.entries().at(1), { key: "b", value: 2 }],
  ["toJson", (c) => c.m.toJson(), '{"a":1,"b":2}'],
  ["filter", (c) => c.m.filter((_, value) => value.lt(c.k.sub(5))), map({ a: 1 })],
  ["transformKeys", (c) => c.m.transformKeys((key) => key.upper()), map({ A: 1, B: 2 })],
  ["transformValues", (c) => c.m.transformValues((key, value) => key.repeat(value)), map({ a: "a", b: "bb" })],
  ["zipWith", (c) => c.m.zipWith(new Map([["z", 0.5]]), (_, a, b) => coalesce(a, b)), map({ a: 1, b: 2, z: 0.5 })],
];
