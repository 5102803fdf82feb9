import { invalid } from "../expr/arguments.js";

/** A length of time: milliseconds, or text such as `"10 minutes"` and `"1 hour 30 minutes"`. */
export type Duration = number | string;

const UNITS = { week: 604_800_000, day: 86_400_000, hour: 3_600_000, minute: 60_000, second: 1000, millisecond: 1 };
const PART = /(\d+(?:\.\d+)?) *(week|day|hour|minute|second|millisecond)s?\b */gy;
const LONGEST_MS = 36_500 * UNITS.day;

function parse(value: unknown): number {
  if (typeof value !== "string") return typeof value === "number" ? value : Number.NaN;
  const text = value.trim().toLowerCase();
  const parts = [...text.matchAll(PART)];
  if (parts.length === 0 || parts.map(([written]) => written).join("") !== text) return Number.NaN;
  const total = parts.reduce((sum, [, count, unit]) => sum + Number(count) * UNITS[unit as keyof typeof UNITS], 0);
  // In doubles, 1.1 hours is a hair over 3,960,000.
  return Number(total.toFixed(4));
}

export function milliseconds(caller: string, name: string, value: unknown, least: 0 | 1 = 1): number {
  const total = parse(value);
  if (Number.isInteger(total) && total >= least && total <= LONGEST_MS) return total;
  const range = `from ${least} ms to 100 years, in whole milliseconds`;
  throw invalid(caller, `${name} must be text such as "10 minutes" (weeks at most) or a number, ${range}`, value);
}

/** As Spark reads it, in the largest unit that fits exactly. */
export function intervalText(total: number): string {
  const [unit, size] = Object.entries(UNITS).find(([, each]) => total >= each && total % each === 0) ?? ["second", 1];
  return `${total / size} ${unit}${total === size ? "" : "s"}`;
}
