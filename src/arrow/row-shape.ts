import { setOwn } from "../types/js-value.js";
import type { Row } from "../types/spark-type.js";

// Code that spells out the keys is several times as fast as a loop over them, so it is generated once for each set of
// names. A name enters that code only through JSON.stringify.

export type Columns = readonly ArrayLike<unknown>[];

/** Appends the rows from `start` up to `end` to `into`. */
type RowBuilder = (columns: Columns, start: number, end: number, into: unknown[]) => void;

/**
 * Copies rows into `columns`, from `start` on. It stops at a row that is not a plain object or may have other keys,
 * once that row is copied, and returns its index; otherwise the number of rows.
 */
type RowSplitter = (rows: ArrayLike<unknown>, start: number, columns: unknown[][]) => number;

const REMEMBERED_SHAPES = 256;
const MAX_GENERATED_COLUMNS = 1000;

function perShape<T>(
  parameters: string,
  source: (names: readonly string[]) => string,
  plain: (names: readonly string[]) => T,
) {
  const made = new Map<string, T>();
  function make(names: readonly string[]): T {
    if (names.length > MAX_GENERATED_COLUMNS) return plain(names);
    const locals = names.map((_, c) => `const c${c} = columns[${c}];`).join("");
    try {
      return new Function(parameters, `"use strict"; ${locals} ${source(names)}`) as T;
    } catch (error) {
      // Thrown under --disallow-code-generation-from-strings.
      if ((error as Error).name === "EvalError") return plain(names);
      throw error;
    }
  }
  return (names: readonly string[]): T => {
    const key = JSON.stringify(names);
    if (!made.has(key)) {
      if (made.size >= REMEMBERED_SHAPES) made.clear();
      made.set(key, make(names));
    }
    return made.get(key) as T;
  };
}

export const rowBuilder = perShape<RowBuilder>(
  "columns, start, end, into",
  (names) => {
    // Unless it is computed, the key __proto__ sets the prototype.
    const entries = names.map(
      (name, c) => `${name === "__proto__" ? '["__proto__"]' : JSON.stringify(name)}: c${c}[i]`,
    );
    return `for (let i = start; i < end; i++) into.push({ ${entries.join(", ")} });`;
  },
  (names) => (columns, start, end, into) => {
    for (let i = start; i < end; i++) {
      const row: Row = {};
      for (const [c, name] of names.entries()) setOwn(row, name, columns[c]?.[i]);
      into.push(row);
    }
  },
);

export const rowSplitter = perShape<RowSplitter>(
  "rows, start, columns",
  (names) => {
    const copies = names.map((name, c) => {
      const key = JSON.stringify(name);
      const read = name in Object.prototype ? `Object.hasOwn(row, ${key}) ? row[${key}] : undefined` : `row[${key}]`;
      return `if ((c${c}[i] = ${read}) !== undefined) keys--;`;
    });
    return `for (let i = start; i < rows.length; i++) {
      const row = rows[i];
      if (typeof row !== "object" || row === null) return i;
      let keys = 0;
      for (const key in row) keys++;
      ${copies.join("\n")}
      if (keys !== 0 || row.constructor !== Object) return i;
    }
    return rows.length;`;
  },
  (names) => (rows, start, columns) => {
    const row = Object(rows[start]) as Row;
    for (const [c, name] of names.entries()) {
      (columns[c] as unknown[])[start] = name in Object.prototype && !Object.hasOwn(row, name) ? undefined : row[name];
    }
    return start;
  },
);
