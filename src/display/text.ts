import type { SparkType } from "../types/spark-type.js";

const NAMED: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
/** What could move a terminal's cursor, end a line, reverse the text around it, or break XML. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\uFFFE\uFFFF]/gu;

/** Text with its control characters written as escapes. */
export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (found) => NAMED[found] ?? `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** The first `length` characters, and an ellipsis if there are more. */
export function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).replace(/\p{Cs}$/u, "")}…` : text;
}

export function typeLabel(type: SparkType): string {
  if (type.kind === "array") return `array<${typeLabel(type.element)}>`;
  if (type.kind === "other") return printable(type.sql.toLowerCase());
  return type.kind === "unknown" ? "?" : type.kind;
}

/** `lead` and the items, over as many lines of `width` as they need. */
export function wrapped(lead: string, items: readonly string[], width: number, indent: string): string[] {
  const lines = [lead];
  for (const [index, item] of items.entries()) {
    const word = shortened(item, Math.max(width - indent.length - 1, 2)) + (index < items.length - 1 ? "," : "");
    const longer = `${lines.at(-1)} ${word}`;
    if (longer.length <= width) lines[lines.length - 1] = longer;
    else lines.push(indent + word);
  }
  return lines;
}

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
