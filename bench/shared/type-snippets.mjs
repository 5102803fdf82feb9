// Programs that load the type checker.
export const EMPTY = 'import { across, desc, n, startsWith, type Table } from "sparkverb";\n';

const ROUND = (i) => [
  `.mutate((c) => ({ v${i}: c.x.add(${i}), x: c.x.mul(2) }))`,
  `.filter((c) => c.v${i}.gt(c.id))`,
  `.rename({ w${i}: "v${i}" })`,
  `.leftJoin(other.rename({ z${i}: "z" }), { by: "id" })`,
  `.arrange(desc("w${i}"))`,
];

/** 50 verbs in one expression. */
export const LONG_CHAIN = `
declare const start: Table<{ id: number; x: number | null; g: string }>;
declare const other: Table<{ id: number; z: boolean }>;
export const long = start${Array.from({ length: 10 }, (_, i) => ROUND(i).join("")).join("\n")};
export const longEnd = long.select("g", "w0", "z9");
`;

/** A few verbs on 300 columns. */
export const WIDE_TABLE = `
declare const wide: Table<{ ${Array.from({ length: 300 }, (_, i) => `c${i}: ${["number", "string", "number | null"][i % 3]}`).join("; ")} }>;
export const wideEnd = wide
  .filter((c) => c.c0.gt(1))
  .mutate((c) => ({ y: c.c2.add(c.c3) }))
  .drop(startsWith("c29"))
  .leftJoin(wide, { by: "c0" })
  .groupBy("c1_x")
  .summarise((c) => ({ n: n(), ...across(c, ["y"], { mean: (x) => x.mean() }) }));
`;
