import { sqlRelation } from "../../connect/messages.js";
import { quoteName } from "../../sql/quote.js";
import type { Table } from "../../table/table.js";
import { fitCore, savableOperator, unfitted } from "../core.js";
import { featuresParam, measure, NO_NOTES } from "../learn.js";
import type { Estimator, Model } from "../model-types.js";
import { invalidOption, isOutput, withDefaultColumns } from "../params.js";
import { createOperator } from "../remote/operator.js";
import { fieldsOf, withQuery } from "../remote/tables.js";
import { savablePipeline } from "../saved/notes.js";
import type { Recipe } from "../spec.js";
import { helperColumn, text, vectorToArraySql } from "../sql-text.js";
import { disposeAll, type Fitting, toEstimator } from "../stage.js";
import type { Design } from "./design.js";
import { FEATURES, levelPositionSql, OFFSET } from "./encode.js";
import { formulaModel, formulaSubject } from "./model.js";
import type { ParsedFormula } from "./parse.js";
import { type Request, readFormula, resolveDesign, sideColumns } from "./resolve.js";
import { applyEncoding, encodingOf } from "./steps.js";

/** Unfitted, it is saved with Spark's RFormula in front, which is the nearest thing that other clients can fit. */
export function formulaEstimator(recipe: Recipe, formula: string, skip: boolean): Estimator {
  const values = {
    formula,
    stringIndexerOrderType: "alphabetDesc",
    handleInvalid: skip ? "skip" : "error",
    featuresCol: recipe.values.featuresCol ?? "features",
  };
  const front = savableOperator(createOperator("estimator", { className: "feature.RFormula", params: {} }, values));
  const notes = { kind: "formula", formula, skip, options: Object.keys(recipe.values) } as const;
  const savable = savablePipeline("Pipeline", [front, unfitted(recipe)], notes);
  const fit = async (table: Table, fitting: Fitting): Promise<Model> => {
    const parsed = readFormula(recipe, formula, fieldsOf(table));
    return await withQuery(fitting, table, (sql) => fitFormula(recipe, { formula, parsed, sql, skip }, fitting));
  };
  return toEstimator(recipe.name, { ...savable, fit }, { formula });
}

async function fitFormula(recipe: Recipe, request: Request, fitting: Fitting): Promise<Model> {
  const { session, quick } = fitting;
  const { parsed, sql } = request;
  const { design, skipped, condition } = await resolveDesign(fitting, recipe, request);
  const problem = recipe.spec.problem?.(recipe.values, {
    features: design.names.length,
    classes: design.response?.levels?.length ?? 0,
  });
  if (problem !== undefined) throw invalidOption(recipe.name, problem);

  const roles = trainingColumns(recipe, parsed, design);
  const variables = new Set(design.variables.map(({ column }) => quoteName(column)));
  const selected = [...variables, ...roles.map(([param, value]) => `${value} AS ${helperColumn(param)}`)];
  const encoding = encodingOf(design, "null");
  const dataset = applyEncoding(
    encoding,
    sqlRelation(`SELECT ${selected.join(", ")} FROM (${sql}\n) WHERE ${condition}`),
  );
  const core = await fitCore(
    fitting,
    coreRecipe(
      recipe,
      parsed,
      roles.map(([param]) => param),
    ),
    dataset,
  );
  try {
    const source = { core, design, columns: columnOptions(recipe), skipped };
    if (quick) return await formulaModel(session, source, NO_NOTES);
    const features = encoding.plain ? `array(${encoding.plain.join(", ")})` : vectorToArraySql(FEATURES);
    const { training, warnings } = await measure(formulaSubject(session, source), fitting, dataset, features);
    const left =
      skipped === 0
        ? []
        : [`${skipped} ${skipped === 1 ? "row was" : "rows were"} left out for null, NaN or infinite values.`];
    return await formulaModel(session, source, { training, warnings: [...left, ...warnings] }, fitting);
  } catch (error) {
    await disposeAll(core.remotes);
    throw error;
  }
}

/** The SQL for each column, besides the features, that the algorithm reads while it fits. */
function trainingColumns(
  recipe: Recipe,
  { status }: ParsedFormula,
  { response }: Design,
): [param: string, sql: string][] {
  const roles = sideColumns(recipe).flatMap(([param, column]): [string, string][] =>
    param === "offsetCol" ? [] : [[param, quoteName(column)]],
  );
  if (status !== undefined) roles.push(["censorCol", `double(${quoteName(status)})`]);
  if (response === undefined) return roles;
  const label = response.levels ? levelPositionSql(response.column, response.levels) : quoteName(response.column);
  if (recipe.values.family !== "binomial" || response.levels) return [...roles, ["labelCol", `double(${label})`]];
  const refusal = text(
    `${recipe.name}(): a binomial response lies from 0 to 1, and ${JSON.stringify(response.column)} does not. If it holds two codes, wrap it in factor().`,
  );
  return [...roles, ["labelCol", `IF(double(${label}) BETWEEN 0 AND 1, double(${label}), raise_error(${refusal}))`]];
}

/** The algorithm reads and writes only helper columns, so the user's may have any name. */
function coreRecipe(recipe: Recipe, { intercept }: ParsedFormula, roles: readonly string[]): Recipe {
  const { spec } = recipe;
  const values = withDefaultColumns(spec.params, recipe.values);
  const outputs = Object.keys(values).filter((param) => isOutput(spec.params[param]));
  for (const param of [...roles, ...outputs]) values[param] = helperColumn(param);
  values[featuresParam(spec)] = FEATURES;
  if (values.offsetCol) values.offsetCol = OFFSET;
  if (!intercept && "fitIntercept" in spec.params) values.fitIntercept = false;
  return { ...recipe, values };
}

function columnOptions({ values }: Recipe): Record<string, string> {
  return Object.fromEntries(Object.entries(values).filter(([param]) => param.endsWith("Col"))) as Record<
    string,
    string
  >;
}
