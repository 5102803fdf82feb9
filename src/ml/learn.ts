import { type RelationInit, sqlRelation } from "../connect/messages.js";
import type { Session } from "../session/session.js";
import { quoteName } from "../sql/quote.js";
import type { Table } from "../table/table.js";
import { parseType } from "../types/ddl.js";
import type { Field } from "../types/spark-type.js";
import { numberedNames } from "./attributes.js";
import type { Core } from "./core.js";
import type { Design, Level } from "./formula/design.js";
import { columnsOf, type ParamValues } from "./params.js";
import type { Argument } from "./remote/literal.js";
import { fetchRelation, fetchValue, type RemoteModel } from "./remote/model.js";
import { type Call, selectFrom } from "./remote/operator.js";
import { isTable, rowsOf, tableFrom, withQuery } from "./remote/tables.js";
import type { ColumnTypes, Fit, FreshFit, Training } from "./spec.js";
import { THIS } from "./sql-text.js";
import { checkedCall } from "./stage.js";

/** What sparkverb knows about a fit and Spark's model does not. It is saved beside the model. */
export interface Notes {
  readonly training: Training;
  readonly warnings: readonly string[];
  readonly terms?: readonly string[] | undefined;
  readonly classes?: readonly Level[] | undefined;
}

export const NO_NOTES: Notes = { training: {}, warnings: [] };

/** A model, and how tables reach it. */
export interface Subject {
  readonly session: Session;
  readonly core: Core;
  /** The options as the user knows them, which a formula's core does not. */
  readonly params: ParamValues;
  readonly design?: Design;
  /** A table's rows as the core's methods take them. */
  featurize(table: Table): { fields: readonly Field[]; convert(input: RelationInit): RelationInit };
  predict(table: Table): Table;
}

export function featuresParam({ params }: Core["spec"]): string {
  return "featuresCol" in params ? "featuresCol" : "inputCol";
}

export function toFields(columns: ColumnTypes): Field[] {
  return Object.entries(columns).map(([name, type]) => ({
    name,
    type: typeof type === "string" ? parseType(type) : type,
    nullable: true,
  }));
}

/** Gives a model its properties and methods. */
export async function learn(subject: Subject, notes: Notes, call: Call): Promise<object> {
  const { spec } = subject.core;
  // Methods that the model keeps must not run under the signal and timeout of the call that made it.
  let current: Call | undefined = call;
  const learned = await spec.learn?.(createFit(subject, notes, () => current));
  current = undefined;
  return { ...learned, ...(spec.task && { warnings: notes.warnings }) };
}

/** Takes the statistics of a model that has just been fitted to `dataset`. `features` is SQL for an array of them. */
export async function measure(subject: Subject, call: Call, dataset: RelationInit, features: string): Promise<Notes> {
  const { core } = subject;
  const number = (param: string, otherwise: string): string => {
    const [name] = columnsOf(core.values[param]);
    return name === undefined ? otherwise : `double(${quoteName(name)})`;
  };
  const list = (sql: Record<string, string>): string[] =>
    Object.entries(sql).map(([name, value]) => `${value} AS ${name}`);
  const aggregate: FreshFit["aggregate"] = async (sql, derived = {}) => {
    const known = {
      y: number("labelCol", "NULL"),
      p: number("predictionCol", "NULL"),
      w: number("weightCol", "1D"),
      status: number("censorCol", "NULL"),
      x: features,
    };
    const rows = `SELECT ${["*", ...list(derived)].join(", ")} FROM (SELECT ${list(known).join(", ")} FROM ${THIS})`;
    const [values] = await rowsOf(
      call,
      selectFrom(core.transform(dataset), `SELECT ${list(sql).join(", ")} FROM (${rows})`),
    );
    return values as never;
  };
  const training = (await core.spec.measure?.({ ...createFit(subject, NO_NOTES, () => call), aggregate })) ?? {};
  const warnings = core.remotes.flatMap((remote) => remote.warnings);
  if (core.spec.warn) warnings.push(...core.spec.warn(core.values, training));
  return { training, warnings };
}

function createFit(subject: Subject, notes: Notes, underWay: () => Call | undefined): Fit {
  const { session, core, params, design } = subject;
  const remote = core.remotes[0] as RemoteModel;
  const callOf = (owner: string, options = {}): Call => underWay() ?? checkedCall(owner, session, options);
  const prepare = (args: (Argument | Table)[]) => {
    const tables = args.filter(isTable);
    const converters = tables.map((table) => subject.featurize(table).convert);
    const bind = (relations: readonly RelationInit[]) => {
      const converted = converters.map((convert, index) => ({ relation: convert(relations[index] as RelationInit) }));
      return args.map((argument) => (isTable(argument) ? (converted.shift() as { relation: RelationInit }) : argument));
    };
    return { tables, bind };
  };
  return {
    name: core.name,
    formula: design?.formula,
    response: design?.response,
    params,
    training: notes.training,
    warnings: notes.warnings,
    async get(path, args = [], options) {
      const call = callOf(path, options);
      const { tables, bind } = prepare(args);
      const fetch = (...inputs: string[]) =>
        fetchValue<never>(call, remote.id, path, bind(inputs.map((sql) => sqlRelation(sql))));
      return await (tables[0] ? withQuery(call, tables[0], fetch) : fetch());
    },
    async typeOf(method, column) {
      const { client, run } = callOf(method);
      const fields = await client.schema(fetchRelation(remote.id, method), run);
      return (fields.find(({ name }) => name === column) as Field).type;
    },
    table(method, args, statement, columns) {
      const { tables, bind } = prepare(args);
      const relation = (inputs: readonly RelationInit[]) =>
        selectFrom(fetchRelation(remote.id, method, bind(inputs)), statement);
      return tableFrom(session, {
        label: `${core.name}().${method}`,
        fields: toFields(columns),
        inputs: tables,
        relation,
      }) as never;
    },
    fieldsOf: (table) => subject.featurize(table).fields,
    predict: subject.predict,
    terms(count) {
      const known = design?.names ?? notes.terms;
      return known?.length === count ? known : numberedNames(String(params[featuresParam(core.spec)]), count);
    },
    classes(count) {
      const known = design?.response?.levels ?? notes.classes ?? [];
      return Array.from({ length: count }, (_, index) => known[index] ?? index);
    },
    async parts() {
      const plain = { ...NO_NOTES, terms: design?.names ?? notes.terms };
      const inner = (part: Core): Subject => ({
        session,
        core: part,
        params: part.values,
        featurize: subject.featurize,
        predict: subject.predict,
      });
      return await Promise.all((core.parts ?? []).map((part) => learn(inner(part), plain, callOf("parts"))));
    },
  };
}
