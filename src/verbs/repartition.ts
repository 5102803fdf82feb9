import { invalid, wholeNumber } from "../expr/arguments.js";
import { selectFields } from "../expr/selectors.js";
import { namesOf } from "../plan/names.js";
import { distributeNode, markNode } from "../plan/nodes.js";
import type { Plan } from "../plan/plan.js";

export function repartition(plan: Plan, args: readonly unknown[]): Plan {
  if (args.length === 0) throw invalid("repartition", "expected a number of partitions, columns, or both", args);
  const [first, ...rest] = args;
  const partitions =
    typeof first === "number" ? wholeNumber("repartition", "the number of partitions", first, 1) : undefined;
  const by = namesOf(selectFields(plan.fields, partitions === undefined ? args : rest, "repartition"));
  return distributeNode(plan, { mode: "shuffle", partitions, by });
}

export function coalesce(plan: Plan, partitions: number): Plan {
  return distributeNode(plan, {
    mode: "coalesce",
    partitions: wholeNumber("coalesce", "the number of partitions", partitions, 1),
  });
}

export function broadcast(plan: Plan): Plan {
  return markNode(plan, { broadcast: true });
}
