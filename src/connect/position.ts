import type { FetchErrorDetailsResponse_QueryContext as QueryContext } from "./proto/service_pb.js";

type Position = { start: number; end: number };

/** The part of the SQL that Spark blames. Spark counts code points, and JS counts UTF-16 units. */
export function findPosition(sql: string, contexts: readonly QueryContext[], message: string): Position | undefined {
  for (const { objectType, startIndex, stopIndex, fragment } of contexts) {
    // A context can lie in the text of a view, so it counts only if this SQL has its fragment at that place.
    if (objectType || !fragment || !sql.startsWith(fragment, startIndex)) continue;
    const start = advance(sql, 0, startIndex);
    return { start, end: advance(sql, start, stopIndex + 1 - startIndex) };
  }
  return contexts.length > 0 ? undefined : (fromExcerpt(sql, message) ?? fromLineAndColumn(sql, message));
}

/** Spark 3.5 gives no contexts, but an error at run time quotes the lines and puts carets under the part. */
function fromExcerpt(sql: string, message: string): Position | undefined {
  const [, line, column, excerpt = ""] = /== SQL ?\(line (\d+), position (\d+)\) ==\n(.*)/s.exec(message) ?? [];
  const [, quoted = "", indent = "", carets = ""] = /^(.*)\n( *)(\^+)$/m.exec(excerpt) ?? [];
  const start = offsetOf(sql, Number(line), Number(column) - 1);
  if (start === undefined || carets === "") return undefined;
  const fragment = quoted.slice(indent.length, indent.length + carets.length);
  const found = [start, start - 1, start + 1].find((at) => at >= 0 && sql.startsWith(fragment, at));
  return found === undefined ? undefined : { start: found, end: found + fragment.length };
}

/** An error of parsing or analysis gives only where the part starts. */
function fromLineAndColumn(sql: string, message: string): Position | undefined {
  const [, line, column] = /[;(] ?line (\d+),? pos (\d+)/.exec(message) ?? [];
  const start = offsetOf(sql, Number(line), Number(column));
  if (start === undefined) return undefined;
  const word = /^(`[^`]*`|[\w.]+|.?)/su.exec(sql.slice(start))?.[0] ?? "";
  return { start, end: start + word.length };
}

function offsetOf(sql: string, line: number, column: number): number | undefined {
  const lines = sql.split("\n");
  const text = lines[line - 1];
  if (text === undefined || column > text.length) return undefined;
  const lineStart = lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0);
  return advance(sql, lineStart, column);
}

function advance(text: string, from: number, codePoints: number): number {
  let at = from;
  for (let left = codePoints; left > 0 && at < text.length; left--) at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
  return at;
}
