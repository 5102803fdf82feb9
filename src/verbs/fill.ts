import { checkOptions, oneOf } from "../expr/arguments.js";
import { aggregate, column, firstPresent, over, RUNNING, ranking } from "../expr/build.js";
import type { ExprNode } from "../expr/node.js";
import { selectFields } from "../expr/selectors.js";
import type { Plan } from "../plan/plan.js";
import { compute } from "../plan/stage.js";
import { splitOptions } from "./options.js";

export interface FillOptions {
  /** Where values are carried to. The default is "down". */
  direction?: "down" | "up" | "downUp" | "upDown";
}

export function fill(plan: Plan, args: readonly unknown[]): Plan {
  const [selection, options] = splitOptions<FillOptions>(args);
  const direction = oneOf("fill", "direction", checkOptions("fill", options, ["direction"]).direction ?? "down", [
    "down",
    "up",
    "downUp",
    "upDown",
  ]);
  // Going up is going down in reverse: a frame to the end of the group would take quadratic time.
  const reversed = [{ node: ranking("row_number", { label: "fill", arranged: "required" }), descending: true }];
  const filled = (node: ExprNode): ExprNode => {
    const last = aggregate("last", [node], node.type, { ignoreNulls: true });
    const down = over(last, { label: "fill", arranged: "required", frame: RUNNING });
    const up = over(last, { label: "fill", arranged: "unused", orderBy: reversed, frame: RUNNING });
    return { down, up, downUp: firstPresent([down, up]), upDown: firstPresent([up, down]) }[direction];
  };
  return compute(
    plan,
    new Map(selectFields(plan.fields, selection, "fill").map((field) => [field.name, filled(column(field))])),
    "fill",
  );
}
