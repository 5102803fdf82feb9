import { firstPresent, operator } from "../expr/build.js";
import { literal } from "../expr/literal.js";
import type { Plan } from "../plan/plan.js";
import { keepRows } from "../plan/stage.js";
import { conditionOf, evaluate } from "./callbacks.js";

export function filter(plan: Plan, condition: unknown): Plan {
  return keepRows(plan, conditionOf(evaluate(plan, condition, "filter"), "filter"), "filter");
}

export function filterOut(plan: Plan, condition: unknown): Plan {
  const test = conditionOf(evaluate(plan, condition, "filterOut"), "filterOut");
  return keepRows(plan, operator("NOT", [firstPresent([test, literal(false)])]), "filterOut");
}
