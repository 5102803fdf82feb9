import { invalid } from "./arguments.js";

/** Exact text, or a RegExp, as a pattern of Java's. */
export function toJavaPattern(pattern: string | RegExp, caller: string): string {
  if (typeof pattern === "string") return pattern.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  if (!(pattern instanceof RegExp)) throw invalid(caller, "expected text or a RegExp", pattern);
  const flags = pattern.flags.replace(/[^ims]/g, "");
  return flags ? `(?${flags})${pattern.source}` : pattern.source;
}
