import type { core } from "zod";
import { SparkverbError, showValue } from "../errors.js";
import { definitionOf, type RowSchema, shapeOf } from "../types/zod.js";

/** Checks and converts columns, given in the order of the schema. */
export type Refine = (columns: ArrayLike<unknown>[], firstRow: number) => ArrayLike<unknown>[];

const PLAIN_TYPES = ["string", "number", "bigint", "boolean", "date", "null", "undefined", "any", "unknown", "custom"];

/** Whether a schema says more than the column's type does: an enum, a check, a default, a coercion or a transform. */
function saysMore(schema: core.$ZodType): boolean {
  const def = definitionOf(schema);
  if (("coerce" in def && def.coerce) || (def.type === "string" && "format" in def)) return true;
  if (def.checks?.some((check) => check._zod.def.check !== "number_format")) return true;
  switch (def.type) {
    case "optional":
    case "nullable":
    case "readonly":
      return saysMore(def.innerType);
    case "array":
      return saysMore(def.element);
    case "map":
      return saysMore(def.keyType) || saysMore(def.valueType);
    case "object":
      return Object.values(def.shape).some(saysMore);
    case "lazy":
      return false;
    default:
      return !PLAIN_TYPES.includes(def.type);
  }
}

/** Has zod parse the columns that need it. The encoder checks the rest much faster, and lets NaN through. */
export function refineBy(schema: RowSchema): Refine {
  const members = shapeOf(schema).map(([name, member]) => saysMore(member) && { name, member });
  return (columns, firstRow) =>
    columns.map((values, c) => {
      const { name, member } = members[c] || {};
      if (!member) return values;
      return Array.from(values, (value, i) => {
        // The encoder judges nulls. zod would coerce one to 0, or refuse it in an optional field.
        if (value === null || (value === undefined && member._zod.optin === undefined)) return value;
        const parsed = member["~standard"].validate(value);
        if ("then" in parsed) {
          // Standard Schema falls back to an async run when a check is async, or throws.
          parsed.catch(() => {});
          throw new SparkverbError(
            "SCHEMA_MISMATCH",
            `The schema of column ${showValue(name)} threw at row ${firstRow + i}, on ${showValue(value)}, or is async.`,
          );
        }
        if (!parsed.issues) return parsed.value;
        const [{ message, path = [] }] = parsed.issues as [core.$ZodIssue];
        throw new SparkverbError(
          "SCHEMA_MISMATCH",
          `Column ${showValue(name)} at row ${firstRow + i} is ${showValue(value)}, which its schema refuses` +
            `${path.length > 0 ? ` at ${path.join(".")}` : ""}. ${message}.`,
        );
      });
    });
}
