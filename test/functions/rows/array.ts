import { arrayOf, fn, ifElse, lit, structOf } from "../../../src/index.js";
import type { ScalarRow, SummaryRow, WindowRow } from "../support/table.js";

export const scalars: ScalarRow[] = [
  ["length", (c) => c.xs.length(), 4],
  ["at", (c) => c.xs.at(0), 3],
  ["at", (c) => c.xs.at(-2), 2],
  ["at", (c) => c.xs.at(c.id.sub(1)), 3],
  ["at", (c) => c.xs.at(c.id.neg()), 1],
  ["at", (c) => c.xs.at(c.k), null],
  ["contains", (c) => c.holes.contains(7), false],
  ["contains", (c) => c.holes.contains(null), true],
  ["indexOf", (c) => c.xs.indexOf(1), 1],
  ["indexOf", (c) => c.holes.indexOf(c.k), -1],
  ["slice", (c) => c.xs.slice(1, -1), [1, 2]],
  ["concat", (c) => c.xs.concat([0.5], c.holes), [3, 1, 2, 1, 0.5, 2.5, null, 1]],
  ["reverse", (c) => c.xs.reverse(), [1, 2, 1, 3]],
  ["distinct", (c) => c.xs.distinct(), [3, 1, 2]],
  ["dropNull", (c) => c.holes.dropNull(), [2.5, 1]],
  ["flatten", (c) => arrayOf(c.xs, [9]).flatten(), [3, 1, 2, 1, 9]],
  ["join", (c) => c.xs.join(), "3,1,2,1"],
  ["join", (c) => arrayOf("a", c.s.slice(-1), "c").join("-"), "a-b-c", "a-c"],
  ["minItem", (c) => c.holes.minItem(), 1],
  ["maxItem", (c) => c.xs.maxItem(), 3],
  ["union", (c) => c.xs.union([2, 4]), [3, 1, 2, 4]],
  ["intersect", (c) => c.xs.intersect([2, 4]), [2]],
  ["setdiff", (c) => c.xs.setdiff([2, 4]), [3, 1]],
  ["toJson", (c) => c.holes.toJson(), "[2.5,null,1.0]"],
  ["transform", (c) => c.xs.transform((x) => x.mul(2)), [6, 2, 4, 2]],
  ["transform", (c) => c.xs.transform((x, i) => x.mul(i).add(c.x)), [-2.5, -1.5, 1.5, 0.5]],
  ["transform", (c) => c.xs.transform((x) => c.xs.filter((y) => y.lt(x)).length()), [3, 0, 2, 0]],
  ["transform", (c) => c.xs.slice(3).transform((x) => ({ big: c.big.add(x) })), [{ big: 2n ** 60n + 2n }]],
  ["filter", (c) => c.xs.filter((x, i) => x.gt(i)), [3]],
  ["filter", (c) => c.xs.filter(() => lit(false)), []],
  ["exists", (c) => c.xs.exists((x) => x.gt(2)), true],
  ["forall", (c) => c.holes.forall((x) => x.gt(0)), null],
  ["aggregate", (c) => c.xs.aggregate(0, (sum, x) => sum.add(x)), 7],
  ["aggregate", (c) => c.xs.aggregate(0, (sum, x) => sum.add(x.div(2))), 3.5],
  ["aggregate", (c) => c.xs.aggregate(0, (sum, x) => sum.add(x.cast("decimal(5,2)"))), 7],
  ["aggregate", (c) => c.xs.aggregate(0, (most, x) => fn.greatest(most, x)), 3],
  ["aggregate", (c) => c.xs.aggregate("", (text, x) => text.concat(x.cast("string"))), "3121"],
  ["aggregate", (c) => c.xs.aggregate([], (all, x) => arrayOf(x).concat(all)), [1, 2, 1, 3]],
  ["aggregate", (c) => c.xs.aggregate({ n: 0 }, (acc, x) => structOf({ n: acc.get("n").add(x) })), { n: 7 }],
  ["sort", (c) => c.holes.sort(), [1, 2.5, null]],
  ["sort", (c) => c.holes.sort((a, b) => b.sub(a).div(100)), [2.5, 1, null]],
  ["zipWith", (c) => c.xs.zipWith(c.holes, (a, b) => ifElse(b.isNull(), 0, a.add(b))), [5.5, 0, 3, 0]],
];

export const summaries: SummaryRow[] = [
  ["transform", (c) => c.x.toArray().transform((x) => x.sub(c.x.min())), [5, 0, 5, 3]],
];

export const windows: WindowRow[] = [
  [
    "filter",
    (c) =>
      arrayOf(1, 2, 3)
        .filter((x) => x.gt(c.id.lag()))
        .length(),
    [0, 2, 1, 0, 0],
  ],
];
