import { checkOptions, invalid, operand } from "../expr/arguments.js";
import { call, column } from "../expr/build.js";
import { findField } from "../expr/columns.js";
import { wrap } from "../expr/expression.js";
import { literal } from "../expr/literal.js";
import { STRING } from "../expr/node.js";
import { toJavaPattern } from "../expr/regex.js";
import type { Plan } from "../plan/plan.js";
import { replaceColumns } from "./replace-columns.js";

export interface SeparateOptions<Into = readonly string[], Remove = boolean> {
  /** The new columns. Missing pieces are null, and the last column keeps whatever is left over. */
  into: Into;
  /** Exact text, or a RegExp. The default is any run of characters other than letters and digits. */
  sep?: string | RegExp;
  /** Whether the source column goes. The default is true. */
  remove?: Remove;
}

export function separate(plan: Plan, name: string, options: SeparateOptions): Plan {
  const { into, sep, remove = true } = checkOptions("separate", options, ["into", "sep", "remove"]);
  if (!Array.isArray(into) || into.length === 0) throw invalid("separate", "into must list the new columns", into);
  const source = findField(plan.fields, name, "separate");
  const pattern = sep === undefined ? "[^\\p{L}\\p{N}]+" : toJavaPattern(sep, "separate");
  const pieces = call(
    "split",
    [operand("separate", wrap(column(source)), "text"), literal(pattern), literal(into.length)],
    { kind: "array", element: STRING },
  );
  const added = into.map((each, index) => [each, call("get", [pieces, literal(index)], STRING)] as const);
  return replaceColumns(plan, plan.fields.indexOf(source) + 1, remove ? [source] : [], added, "separate");
}
