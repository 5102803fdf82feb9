import { checkOptions, invalid, wholeNumber } from "../expr/arguments.js";
import { call } from "../expr/build.js";
import { literal } from "../expr/literal.js";
import { BIGINT } from "../expr/node.js";
import { sourceNode } from "../plan/nodes.js";
import type { Plan } from "../plan/plan.js";

export interface RangeOptions {
  /** The default is 1. */
  step?: number;
  partitions?: number;
}

export function range(start: number, end: number, options: RangeOptions = {}): Plan {
  const { step = 1, partitions } = checkOptions("range", options, ["step", "partitions"]);
  if (![start, end, step].every(Number.isSafeInteger) || step === 0)
    throw invalid("range", "start, end and step must be safe integers, and step not 0", [start, end, step]);
  const rest =
    partitions === undefined ? (step === 1 ? [] : [step]) : [step, wholeNumber("range", "partitions", partitions, 1)];
  const source = call(
    "range",
    [start, end, ...rest].map((value) => literal(value + 0)),
    BIGINT,
  );
  return sourceNode({ call: source, exact: true }, { fields: [{ name: "id", type: BIGINT, nullable: false }] });
}
