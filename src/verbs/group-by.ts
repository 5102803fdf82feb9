import { selectFields } from "../expr/selectors.js";
import { namesOf } from "../plan/names.js";
import { markNode } from "../plan/nodes.js";
import type { Plan } from "../plan/plan.js";

export function groupBy(plan: Plan, selection: unknown, verb = "groupBy"): Plan {
  return markNode(plan, { groups: namesOf(selectFields(plan.fields, selection, verb)) });
}

export function ungroup(plan: Plan): Plan {
  return markNode(plan, { groups: [] });
}
