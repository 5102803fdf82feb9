import { checkOptions, invalid } from "../arguments.js";
import { cases, operator } from "../build.js";
import { literal } from "../literal.js";
import type { ExprNode } from "../node.js";
import { shared } from "./parts.js";

export interface CutOptions {
  /** A name for each interval: one fewer than the breaks. */
  labels?: readonly string[];
  /** Whether an interval holds its upper break, and not its lower one. The default is true. */
  right?: boolean;
  /** Closes the one end that is left open: the lowest break, or the highest if `right` is false. */
  includeLowest?: boolean;
}

const shown = (value: number): string => String(value).replace("Infinity", "Inf");

export function cut(value: ExprNode, breaks: readonly number[], options: CutOptions = {}): ExprNode {
  const {
    labels,
    right = true,
    includeLowest = false,
  } = checkOptions("cut", options, ["labels", "right", "includeLowest"]);
  for (const [name, flag] of Object.entries({ right, includeLowest }))
    if (typeof flag !== "boolean") throw invalid("cut", `${name} must be true or false`, flag);
  const rises = (each: unknown, index: number): boolean =>
    typeof each === "number" && (index === 0 || each > (breaks[index - 1] as number));
  if (!Array.isArray(breaks) || breaks.length < 2 || !breaks.every(rises))
    throw invalid("cut", "the breaks must be two or more numbers, each greater than the last", breaks);
  const last = breaks.length - 1;
  if (
    labels !== undefined &&
    !(Array.isArray(labels) && labels.length === last && labels.every((each) => typeof each === "string"))
  )
    throw invalid("cut", `labels must be ${last} strings, one for each interval`, labels);

  /** Whether a value equal to this break belongs below it. */
  const goesBelow = (index: number): boolean => (includeLowest && index === (right ? 0 : last) ? !right : right);
  const labelOf = (index: number): string =>
    labels?.[index - 1] ??
    `${goesBelow(index - 1) ? "(" : "["}${shown(breaks[index - 1])},${shown(breaks[index])}${goesBelow(index) ? "]" : ")"}`;
  return shared(value, (x) =>
    cases(
      breaks.map((edge, index) => [
        operator(goesBelow(index) ? "<=" : "<", [x, literal(edge)]),
        literal(index === 0 ? null : labelOf(index)),
      ]),
    ),
  );
}
