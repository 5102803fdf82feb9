import { quoteName, quoteString } from "../sql/quote.js";
import { fieldsToDdl, typeToSql } from "../types/ddl.js";
import type { Field, SparkType } from "../types/spark-type.js";

/** A view that holds one chunk, with the types that had been inferred when it was sent. */
export interface Part {
  readonly view: string;
  readonly fields: readonly Field[];
}

/** The parts in order, with the types that the whole upload turned out to have. */
export function unionSql(parts: readonly Part[], fields: readonly Field[]): string {
  const [first] = parts;
  if (first && parts.length === 1) {
    if (fieldsToDdl(first.fields) === fieldsToDdl(fields)) return `SELECT * FROM ${quoteName(first.view)}`;
    const columns = widenMembers("", first.fields, fields, 0).map(([name, sql]) => `${sql} AS ${quoteName(name)}`);
    return `SELECT ${columns.join(", ")} FROM ${quoteName(first.view)}`;
  }
  // Halving keeps the parser's recursion shallow.
  const half = parts.length >> 1;
  return `(${unionSql(parts.slice(0, half), fields)}) UNION ALL (${unionSql(parts.slice(half), fields)})`;
}

function widenMembers(prefix: string, from: readonly Field[], to: readonly Field[], depth: number): [string, string][] {
  const types = new Map(from.map(({ name, type }) => [name, type]));
  return to.map(({ name, type }) => [
    name,
    widen(prefix + quoteName(name), types.get(name) ?? { kind: "void" }, type, depth),
  ]);
}

/** CAST alone would match a struct's members by position, and cannot add one. */
function widen(sql: string, from: SparkType, to: SparkType, depth: number): string {
  if (typeToSql(from) === typeToSql(to)) return sql;
  const [key, value] = [`sparkverb_key${depth}`, `sparkverb_value${depth}`];
  if (from.kind === "array" && to.kind === "array") {
    return `transform(${sql}, ${value} -> ${widen(value, from.element, to.element, depth + 1)})`;
  }
  if (from.kind === "map" && to.kind === "map" && from.key.kind !== "void") {
    const keys = `transform_keys(${sql}, (${key}, ${value}) -> ${widen(key, from.key, to.key, depth + 1)})`;
    return `transform_values(${keys}, (${key}, ${value}) -> ${widen(value, from.value, to.value, depth + 1)})`;
  }
  if (from.kind === "struct" && to.kind === "struct") {
    const members = widenMembers(`${sql}.`, from.fields, to.fields, depth).map(
      ([name, member]) => `${quoteString(name)}, ${member}`,
    );
    return `IF(${sql} IS NULL, NULL, named_struct(${members.join(", ")}))`;
  }
  return `CAST(${from.kind === "void" ? "NULL" : sql} AS ${typeToSql(to)})`;
}

/** Spreads rows over partitions by their position, which keeps their order where a plain repartition would not. */
export function partitionedSql(sql: string, fields: readonly Field[], partitions: number): string {
  const numbered = `SELECT *, monotonically_increasing_id() AS sparkverb_position FROM (${sql})`;
  const spread = `SELECT /*+ REPARTITION_BY_RANGE(${partitions}, sparkverb_position) */ * FROM (${numbered})`;
  return `SELECT ${fields.map(({ name }) => quoteName(name)).join(", ")} FROM (${spread}) SORT BY sparkverb_position`;
}
