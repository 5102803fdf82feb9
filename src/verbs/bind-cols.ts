import { cases, column, connect, isNotNull, raise } from "../expr/build.js";
import { literal } from "../expr/literal.js";
import { checkNames, helperNames, namesOf } from "../plan/names.js";
import { filterNode, joinNode, markNode } from "../plan/nodes.js";
import type { Plan } from "../plan/plan.js";
import { without } from "../plan/project.js";
import type { Field } from "../types/spark-type.js";
import { sortedBy } from "./arrange.js";
import { withSequentialId } from "./ids.js";
import { keysMatch } from "./join-keys.js";

export function bindCols(left: Plan, right: Plan): Plan {
  checkNames("bindCols", namesOf(right.fields), left.fields);
  const freshName = helperNames(left, namesOf(right.fields));
  const numbered = (plan: Plan): Plan => withSequentialId(plan, freshName("_row"), {}, "bindCols");
  const sides = { left: numbered(left), right: numbered(right) };
  const ids = { left: sides.left.fields.at(-1) as Field, right: sides.right.fields.at(-1) as Field };
  const computed = new Map(
    (["left", "right"] as const).flatMap((side) =>
      sides[side].fields.map((field) => [field.name, column(field, side)] as const),
    ),
  );
  const paired = joinNode("full", sides.left, sides.right, keysMatch([ids], "never"), computed);
  const isPaired = connect("AND", [isNotNull(column(ids.left)), isNotNull(column(ids.right))]);
  const checked = filterNode(
    paired,
    cases(
      [[isPaired, literal(true)]],
      raise("bindCols(): the tables have different numbers of rows. Use a join with a key."),
    ),
  );
  return markNode(
    without(sortedBy(checked, [{ name: ids.left.name, descending: false }]), [ids.left.name, ids.right.name]),
    { groups: left.groups },
  );
}
