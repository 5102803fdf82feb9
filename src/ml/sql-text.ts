import { quoteString } from "../sql/quote.js";
import type { Level } from "./formula/design.js";

/** What a SQLTransformer's statement calls its input. */
export const THIS = "__THIS__";

/** The name of a column that exists only between the steps of a model. */
export function helperColumn(name: string): string {
  return `_sparkverb_${name}`;
}

/** Spark replaces `__THIS__` even inside a string, so there it is written with an escape. */
export function escapeThis(sql: string): string {
  return sql.replace(/(?<=__)T(?=HIS__)/g, "\\u0054");
}

export function text(value: string): string {
  return escapeThis(quoteString(value));
}

export function levelSql(level: Level): string {
  if (typeof level === "string") return text(level);
  return typeof level === "number" ? `${level}D` : String(level);
}

/** True for a finite number, and null for null. NaN sorts above infinity. */
export function isFiniteSql(value: string): string {
  return `abs(${value}) < double('Infinity')`;
}

const LEVELS_SEARCHED_WHOLE = 64;

/** The position of `value` among sorted levels, from 0; null when it is not one of them. */
export function positionSql(value: string, levels: readonly Level[]): string {
  const search = (start: number, end: number): string => {
    const list = levels.slice(start, end).map(levelSql).join(", ");
    return `nullif(array_position(array(${list}), ${value}), 0) + ${start - 1}`;
  };
  if (levels.length <= LEVELS_SEARCHED_WHOLE) return `int(${search(0, levels.length)})`;
  // Finding the block first makes a row cost the square root of the number of levels.
  const size = Math.ceil(Math.sqrt(levels.length));
  const cases: string[] = [];
  for (let start = 0; start < levels.length; start += size) {
    const last = levels[Math.min(start + size, levels.length) - 1] as Level;
    cases.push(`WHEN ${value} <= ${levelSql(last)} THEN ${search(start, start + size)}`);
  }
  return `int(CASE ${cases.join(" ")} END)`;
}

// SQL has no functions for ML vectors, but its JSON functions read and write them. Unlike Spark's internal
// vector functions, these can be saved in a SQLTransformer.
const VECTOR_TYPE = JSON.stringify({
  type: "udt",
  class: "org.apache.spark.ml.linalg.VectorUDT",
  pyClass: "pyspark.ml.linalg.VectorUDT",
  sqlType: "struct",
});
const VECTOR_HOLDER = `{"type":"struct","fields":[{"name":"v","type":${VECTOR_TYPE},"nullable":true,"metadata":{}}]}`;

function vectorFrom(struct: string): string {
  return `from_json(to_json(named_struct('v', ${struct})), '${VECTOR_HOLDER}').v`;
}

/** A vector cannot hold a null, so `forNull` is the SQL that takes its place. */
export function denseVectorSql(array: string, forNull = "double('NaN')"): string {
  const values = `transform(${array}, e -> coalesce(double(e), ${forNull}))`;
  return vectorFrom(`IF(${array} IS NULL, NULL, named_struct('type', 1, 'values', ${values}))`);
}

/** A vector that is zero but for one element. */
export function oneElementVectorSql(size: number, index: string, value: string): string {
  return vectorFrom(`named_struct('type', 0, 'size', ${size}, 'indices', array(${index}), 'values', array(${value}))`);
}

/** The vector with a 1 at `index`, or all zeros at -1. It is picked from a constant, which Spark parses only once. */
export function indicatorVectorSql(size: number, index: string): string {
  const vectors = Array.from({ length: size + 1 }, (_, at) => ({
    type: 0,
    size,
    indices: at ? [at - 1] : [],
    values: at ? [1] : [],
  }));
  return `from_json('${JSON.stringify(vectors)}', '{"type":"array","elementType":${VECTOR_TYPE},"containsNull":true}')[${index} + 1]`;
}

function withVectorParts(vector: string, body: string): string {
  const parts = "v STRUCT<type: INT, size: INT, indices: ARRAY<INT>, values: ARRAY<DOUBLE>>";
  return `transform(array(from_json(to_json(named_struct('v', ${vector})), '${parts}').v), v -> ${body})[0]`;
}

export function vectorSizeSql(vector: string): string {
  return withVectorParts(vector, "coalesce(v.size, array_size(v.values))");
}

/** A dense vector prints as `[0.5,1.0]` with every digit, and splitting that is quicker than JSON. */
export function vectorToArraySql(vector: string): string {
  const dense = `CAST(split(btrim(string(${vector}), '[]'), ',') AS ARRAY<DOUBLE>)`;
  const element = "coalesce(get(v.values, int(array_position(v.indices, i)) - 1), 0D)";
  const any = `IF(v.type = 0, transform(array_repeat(0, v.size), (zero, i) -> ${element}), v.values)`;
  return `IF(string(${vector}) LIKE '[_%]', ${dense}, ${withVectorParts(vector, any)})`;
}
