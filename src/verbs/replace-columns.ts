import type { ExprNode } from "../expr/node.js";
import { checkNames } from "../plan/names.js";
import { fieldOf } from "../plan/nodes.js";
import type { Plan } from "../plan/plan.js";
import { project } from "../plan/project.js";
import type { Field } from "../types/spark-type.js";
import { refuseGroupKeys } from "./select.js";

/** Takes `removed` out and puts `added` at the index `at` of the input's columns. */
export function replaceColumns(
  plan: Plan,
  at: number,
  removed: readonly Field[],
  added: readonly (readonly [string, ExprNode])[],
  verb: string,
): Plan {
  refuseGroupKeys(plan, removed, verb);
  const kept = (from: number, to?: number): Field[] =>
    plan.fields.slice(from, to).filter((field) => !removed.includes(field));
  checkNames(
    verb,
    added.map(([name]) => name),
    kept(0),
  );
  return project(
    plan,
    [...kept(0, at), ...added.map(([name, node]) => fieldOf(name, node)), ...kept(at)],
    new Map(added),
  );
}
