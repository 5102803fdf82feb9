import { type RelationInit, sqlRelation } from "../connect/messages.js";
import type { Session } from "../session/session.js";
import { quoteName } from "../sql/quote.js";
import type { Table } from "../table/table.js";
import { describeColumns } from "./attributes.js";
import { type Core, fitCore, operatorOf, savableOperator, unfitted } from "./core.js";
import { featuresParam, learn, measure, NO_NOTES, type Notes, type Subject } from "./learn.js";
import type { Estimator, Model, Transformer } from "./model-types.js";
import { type Call, transformWith } from "./remote/operator.js";
import { deriveTable, fieldsOf, type ViewSource, withQuery } from "./remote/tables.js";
import { writeNotes } from "./saved/notes.js";
import type { Recipe } from "./spec.js";
import { vectorToArraySql } from "./sql-text.js";
import { disposeAll, type Fitting, toEstimator, toModel, toTransformer } from "./stage.js";
import { type Adapted, adaptInputs, outputsOf, withOutputs } from "./stage-columns.js";
import { explainFailuresOf } from "./stage-errors.js";

// Stages that read and add columns by name, exactly as Spark's do.

/** `transform` is given the rows as the stage wants them, and passes its result through `restore`. */
export function applyStage(
  recipe: Recipe,
  table: Table,
  transform: (input: RelationInit, restore: Adapted["restore"]) => ViewSource,
): Table {
  const input = fieldsOf(table);
  const { fields, convert, restore } = adaptInputs(recipe, input, "transform");
  if (table.session) explainFailuresOf(table.session, recipe);
  return deriveTable(table, {
    label: `${recipe.name}()`,
    fields: withOutputs(recipe.name, input, outputsOf(recipe, fields)),
    relation: (rows) => transform(convert(rows), restore),
  });
}

function applyCore(core: Core, table: Table): Table {
  return applyStage(core, table, (input, restore) => restore(core.transform(input)));
}

export function columnTransformer(recipe: Recipe): Transformer {
  const operator = operatorOf("transformer", recipe);
  const core: Core = { ...recipe, ...savableOperator(operator), transform: (input) => transformWith(operator, input) };
  return toTransformer(recipe.name, {
    ...savableOperator(operator),
    owned: [],
    apply: (table) => applyCore(core, table),
  });
}

export function columnEstimator(recipe: Recipe): Estimator {
  const fit = async (table: Table, fitting: Fitting): Promise<Model> => {
    const { fields, convert } = adaptInputs(recipe, fieldsOf(table), "fit");
    withOutputs(recipe.name, fields, outputsOf(recipe, fields));
    return await withQuery(fitting, table, (sql) => fitColumns(recipe, sql, convert(sqlRelation(sql)), fitting));
  };
  return toEstimator(recipe.name, { ...unfitted(recipe), recipe, fit });
}

function subjectOf(session: Session, core: Core): Subject {
  return {
    session,
    core,
    params: core.values,
    featurize: (table) => adaptInputs(core, fieldsOf(table), "present"),
    predict: (table) => applyCore(core, table),
  };
}

async function fitColumns(recipe: Recipe, sql: string, dataset: RelationInit, fitting: Fitting): Promise<Model> {
  const { session, quick } = fitting;
  const core = await fitCore(fitting, recipe, dataset);
  try {
    if (quick) return await columnModel(session, core, NO_NOTES);
    if (!recipe.spec.task) return await columnModel(session, core, NO_NOTES, fitting);
    const features = String(core.values[featuresParam(core.spec)]);
    const [notes, columns] = await Promise.all([
      measure(subjectOf(session, core), fitting, dataset, vectorToArraySql(quoteName(features))),
      describeColumns(fitting, sql),
    ]);
    const terms = columns.find(({ name }) => name === features)?.elements;
    const classes = columns.find(({ name }) => name === core.values.labelCol)?.labels;
    return await columnModel(session, core, { ...notes, terms, classes }, fitting);
  } catch (error) {
    await disposeAll(core.remotes);
    throw error;
  }
}

/** Without `call`, nothing is fetched about the model. */
export async function columnModel(session: Session, core: Core, notes: Notes, call?: Call): Promise<Model> {
  const subject = subjectOf(session, core);
  const write = async (saving: Call, path: string): Promise<void> => {
    await core.write(saving, path);
    if (notes !== NO_NOTES) await writeNotes(saving, path, { kind: "model", ...notes });
  };
  const applier = { uid: core.uid, remotes: core.remotes, owned: core.remotes, write, apply: subject.predict };
  return toModel(core.name, session, applier, call && (await learn(subject, notes, call)));
}
