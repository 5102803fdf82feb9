import { findField } from "../expr/columns.js";
import { quoteName } from "../sql/quote.js";
import type { Table } from "../table/table.js";
import type { Row } from "../types/spark-type.js";
import { savableOperator } from "./core.js";
import { requireKind } from "./formula/resolve.js";
import type { Transformer } from "./model-types.js";
import { checkOptions, invalidOption } from "./params.js";
import { selectFrom, sqlOperator } from "./remote/operator.js";
import { deriveTable, fieldsOf } from "./remote/tables.js";
import { selectedBy } from "./select-list.js";
import { THIS, vectorToArraySql } from "./sql-text.js";
import { toTransformer } from "./stage.js";
import { withOutputs } from "./stage-columns.js";

export function sqlStage(statement: string): Transformer {
  const apply = (table: Table): Table => {
    const { fields, passes } = selectedBy(statement, fieldsOf(table));
    return deriveTable(table, {
      label: "sqlTransformer()",
      fields: withOutputs("sqlTransformer", [], fields),
      reorders: !passes,
      relation: (input) => selectFrom(input, statement),
    });
  };
  return toTransformer("sqlTransformer", { ...savableOperator(sqlOperator(statement)), owned: [], apply });
}

/** A SELECT that reads the table `__THIS__`. Name each expression with AS, and its type with `Added`. */
export function sqlTransformer<Added = Row>(options: { statement: string }): Transformer<Added> {
  const { statement } = checkOptions("sqlTransformer", { statement: "text" }, options);
  if (typeof statement !== "string" || !statement.includes(THIS)) {
    throw invalidOption("sqlTransformer", `the option statement must be a query that reads ${THIS}.`);
  }
  selectedBy(statement, []);
  return sqlStage(statement) as Transformer<Added>;
}

/** Copies a vector into an array, which verbs can take apart. Both are collected as `number[]`. */
export function vectorToArray<const Name extends string>(options: {
  inputCol: string;
  outputCol: Name;
}): Transformer<Record<Name, number[]>> {
  const { inputCol, outputCol } = checkOptions(
    "vectorToArray",
    { inputCol: "text", outputCol: "text" },
    options,
  ) as typeof options;
  if (!inputCol || !outputCol) throw invalidOption("vectorToArray", "the options inputCol and outputCol are needed.");
  const statement = `SELECT *, ${vectorToArraySql(quoteName(inputCol))} AS ${quoteName(outputCol)} FROM ${THIS}`;
  const apply = (table: Table): Table => {
    const input = fieldsOf(table);
    requireKind("vectorToArray", findField(input, inputCol, "vectorToArray"), "inputCol", "vector");
    const added = {
      name: outputCol,
      param: "outputCol",
      type: { kind: "array", element: { kind: "double" } },
      nullable: true,
    } as const;
    return deriveTable(table, {
      label: "vectorToArray()",
      fields: withOutputs("vectorToArray", input, [added]),
      relation: (rows) => selectFrom(rows, statement),
    });
  };
  return toTransformer("vectorToArray", { ...savableOperator(sqlOperator(statement)), owned: [], apply }) as never;
}
