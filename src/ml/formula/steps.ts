import type { RelationInit } from "../../connect/messages.js";
import { quoteName } from "../../sql/quote.js";
import { parseType } from "../../types/ddl.js";
import type { Field, SparkType } from "../../types/spark-type.js";
import { createOperator, type Operator, sqlOperator, transformWith } from "../remote/operator.js";
import type { Recipe } from "../spec.js";
import { helperColumn, levelSql, THIS, vectorToArraySql } from "../sql-text.js";
import { outputsOf } from "../stage-columns.js";
import type { Design } from "./design.js";
import { encode, FEATURES, type InvalidRows, OFFSET, VALID } from "./encode.js";

// A formula's model is a pipeline of Spark's standard stages: SQL that encodes the terms, an assembler, the
// algorithm's own model, and SQL that gives back labels and removes the columns in between.

export interface Encoding {
  readonly operators: readonly Operator[];
  /** The columns that the operators add. */
  readonly helpers: readonly string[];
  /** The columns that hold one feature each, when there are no others. */
  readonly plain: readonly string[] | undefined;
}

export function encodingOf(design: Design, invalid: InvalidRows): Encoding {
  const { statement, pieces } = encode(design, invalid);
  const names = pieces.map(({ name }) => name);
  const stage = (className: string, values: Operator["values"]) =>
    createOperator("transformer", { className, params: {} }, values);
  const hints = pieces.flatMap(({ name, size }) =>
    size === undefined ? [] : stage("feature.VectorSizeHint", { inputCol: name, size, handleInvalid: "optimistic" }),
  );
  const assembling =
    names[0] === FEATURES
      ? []
      : [...hints, stage("feature.VectorAssembler", { inputCols: names, outputCol: FEATURES })];
  return {
    operators: [sqlOperator(statement), ...assembling],
    helpers: [...new Set([VALID, FEATURES, ...names]), ...(design.offset === undefined ? [] : [OFFSET])],
    plain: hints.length === 0 ? names : undefined,
  };
}

export function applyEncoding({ operators }: Encoding, input: RelationInit): RelationInit {
  return operators.reduce((rows, operator) => transformWith(operator, rows), input);
}

/** A column that a formula's model adds, and its SQL over the core's columns. */
export interface Shown extends Field {
  readonly param: string;
  readonly sql: string;
}

const NUMBERS: SparkType = { kind: "array", element: { kind: "double" } };

/** `recipe` holds the user's names for the columns. */
export function shownColumns(recipe: Recipe, { response }: Design): Shown[] {
  const { spec, values } = recipe;
  const hidesRaw = "probabilityCol" in spec.params && values.rawPredictionCol === undefined;
  const shown = outputsOf(recipe, []).flatMap((output): Shown[] => {
    const source = helperColumn(output.param);
    if (output.param === "rawPredictionCol" && hidesRaw) return [];
    if (output.type.kind === "vector") return [{ ...output, type: NUMBERS, sql: vectorToArraySql(source) }];
    if (spec.task !== "classification" || !response?.levels) return [{ ...output, sql: source }];
    if (output.param !== "predictionCol") return [{ ...output, sql: source }];
    const sql = `CAST(array(${response.levels.map(levelSql).join(", ")})[int(${source})] AS ${response.type})`;
    return [{ ...output, type: parseType(response.type), sql }];
  });
  if (!values.featuresCol) return shown;
  return [
    { param: "featuresCol", name: String(values.featuresCol), type: { kind: "vector" }, nullable: true, sql: FEATURES },
    ...shown,
  ];
}

export function decodeStatement(core: Recipe, { helpers }: Encoding, shown: readonly Shown[]): string {
  const dropped = [...helpers, ...outputsOf(core, []).map(({ name }) => name)];
  const added = shown.map(({ name, sql }) => `IF(${VALID}, ${sql}, NULL) AS ${quoteName(name)}`);
  return `SELECT ${[`* EXCEPT (${dropped.join(", ")})`, ...added].join(", ")} FROM ${THIS}`;
}
