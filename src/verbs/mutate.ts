import { checkNames } from "../plan/names.js";
import type { Computed, Plan } from "../plan/plan.js";
import { compute } from "../plan/stage.js";
import type { Field } from "../types/spark-type.js";
import { entriesOf } from "./callbacks.js";
import { requireColumns } from "./select.js";

/** Adds or replaces columns whose names come from the user. */
export function withColumns(plan: Plan, computed: Computed, verb: string): Plan {
  checkNames(
    verb,
    [...computed.keys()],
    plan.fields.filter((field) => !computed.has(field.name)),
  );
  return compute(plan, computed, verb);
}

export function mutate(plan: Plan, entries: unknown): Plan {
  return withColumns(plan, entriesOf(plan, entries, "mutate"), "mutate");
}

export function transmute(plan: Plan, entries: unknown): Plan {
  const computed = entriesOf(plan, entries, "transmute");
  const names = [...plan.groups.filter((name) => !computed.has(name)), ...computed.keys()];
  requireColumns(names, "transmute");
  checkNames("transmute", names);
  return compute(plan, computed, "transmute", (fields) =>
    names.map((name) => fields.find((field) => field.name === name) as Field),
  );
}
