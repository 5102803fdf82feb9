import { familyOf } from "../expr/result-type.js";
import type { SparkType } from "../types/spark-type.js";
import { printable, shortened } from "./text.js";

/** More than any screen shows of one value. It keeps a huge one from being formatted whole. */
const MAX_LENGTH = 1000;
const UNKNOWN: SparkType = { kind: "unknown" };

const DEFAULT_DIGITS = 6;

/** Rounds to `digits` significant digits, but never in the whole part. A bare point says that a fraction was cut. */
function numberText(value: number, digits: number): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value) || Number.isSafeInteger(value)) return String(value);
  if (size >= 1e15 || size < 1e-4) return Number(value.toPrecision(digits)).toExponential();
  const rounded = size >= 10 ** (digits - 1) ? Math.sign(value) * Math.round(size) : Number(value.toPrecision(digits));
  return Number.isInteger(rounded) ? `${rounded}.` : String(rounded);
}

function dateText(value: Date, { kind }: SparkType): string {
  const [day, time] = value
    .toISOString()
    .replace(/(\.000)?Z$/, "")
    .split("T");
  return kind === "date" ? `${day}` : `${day} ${time}${kind === "timestamp_ntz" ? "" : "Z"}`;
}

function joined<T>(items: Iterable<T>, textOf: (item: T) => string): string {
  let text = "";
  for (const item of items) {
    text += (text ? ", " : "") + textOf(item);
    if (text.length > MAX_LENGTH) break;
  }
  return text;
}

function valueText(value: unknown, type: SparkType, digits: number): string {
  const inner = (part: unknown, partType = UNKNOWN): string => valueText(part, partType, digits);
  if (typeof value === "string") return type.kind === "decimal" ? value : JSON.stringify(shortened(value, MAX_LENGTH));
  if (typeof value === "number") return numberText(value, digits);
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Date) return dateText(value, type);
  if (value instanceof Uint8Array) return `0x${Buffer.from(value.subarray(0, MAX_LENGTH)).toString("hex")}`;
  if (Array.isArray(value))
    return `[${joined(value, (item) => inner(item, type.kind === "array" ? type.element : UNKNOWN))}]`;
  if (value instanceof Map) {
    const held = type.kind === "map" ? type : { key: UNKNOWN, value: UNKNOWN };
    return `{${joined(value, ([key, item]) => `${inner(key, held.key)} => ${inner(item, held.value)}`)}}`;
  }
  const types = new Map(type.kind === "struct" ? type.fields.map((field) => [field.name, field.type]) : []);
  return `{${joined(Object.entries(value), ([name, item]) => `${name}: ${inner(item, types.get(name))}`)}}`;
}

/** Text that would pass for something else, or for nothing, without quotes. */
const isAmbiguous = (value: unknown): boolean => typeof value === "string" && /^(null)?$|^["\s]|\s$/.test(value);

/** A column's values as text that is safe to print. If one string needs quotes, all have them. */
export function cellsOf(values: readonly unknown[], type: SparkType, digits = DEFAULT_DIGITS): string[] {
  const isBare = type.kind === "string" && !values.some(isAmbiguous);
  return values.map((value) =>
    printable(shortened(isBare && typeof value === "string" ? value : valueText(value, type, digits), MAX_LENGTH)),
  );
}

export const isNumeric = (type: SparkType): boolean => type.kind === "decimal" || familyOf(type) === "number";

/** Pads numbers on the right, so that once they are set to the right their points line up. */
export function alignPoints(cells: readonly string[]): string[] {
  const tailOf = (cell: string): number => /(\.|e[+-]).*$/.exec(cell)?.[0].length ?? 0;
  const longest = cells.reduce((most, cell) => Math.max(most, tailOf(cell)), 0);
  return cells.map((cell) => cell + " ".repeat(longest - tailOf(cell)));
}
