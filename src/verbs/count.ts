import { checkOptions, operand } from "../expr/arguments.js";
import { aggregate, column, countRows, firstPresent } from "../expr/build.js";
import { findField } from "../expr/columns.js";
import { wrap } from "../expr/expression.js";
import { literal } from "../expr/literal.js";
import type { ExprNode } from "../expr/node.js";
import { commonType } from "../expr/result-type.js";
import { markNode } from "../plan/nodes.js";
import type { Plan, Subtotals } from "../plan/plan.js";
import { summary } from "../plan/summary.js";
import { sortedBy } from "./arrange.js";
import { groupBy } from "./group-by.js";
import { withColumns } from "./mutate.js";
import { splitOptions } from "./options.js";

export interface CountOptions<Weight = string, Name = string> {
  /** The new column's name. The default is `n`, or `nn` if a key is named `n`. */
  name?: Name;
  /** A column to add up, in place of counting rows. */
  weight?: Weight;
  /** Puts the largest counts first. */
  sort?: boolean;
}

export type CountName<Keys, Name extends string = "n"> = string extends Keys
  ? Name
  : Name extends Keys
    ? CountName<Keys, `${Name}n`>
    : Name;

function counted(
  plan: Plan,
  args: readonly unknown[],
  verb: string,
  add: (grouped: Plan, computed: Map<string, ExprNode>) => Plan,
): Plan {
  const [selection, options] = splitOptions<CountOptions>(args);
  const { weight, sort } = checkOptions(verb, options, ["name", "weight", "sort"]);
  const grouped = groupBy(plan, [...plan.groups, ...selection], verb);
  let name = options.name ?? "n";
  while (options.name === undefined && grouped.groups.some((key) => key.toLowerCase() === name)) name += "n";
  const weights =
    weight === undefined ? undefined : operand(verb, wrap(column(findField(plan.fields, weight, verb))), "number");
  const total = weights
    ? firstPresent([aggregate("sum", [weights], commonType([weights.type, countRows().type])), literal(0)])
    : countRows();
  const result = markNode(add(grouped, new Map([[name, total]])), { groups: plan.groups });
  return sort ? sortedBy(result, [{ name, descending: true }]) : result;
}

export function count(plan: Plan, args: readonly unknown[], verb = "count", subtotals?: Subtotals): Plan {
  return counted(plan, args, verb, (grouped, computed) => summary(grouped, computed, verb, subtotals));
}

export function addCount(plan: Plan, args: readonly unknown[]): Plan {
  return counted(plan, args, "addCount", (grouped, computed) => withColumns(grouped, computed, "addCount"));
}
