import { quoteName } from "../../sql/quote.js";
import {
  denseVectorSql,
  helperColumn,
  indicatorVectorSql,
  isFiniteSql,
  oneElementVectorSql,
  positionSql,
  THIS,
  text,
} from "../sql-text.js";
import { type Design, type Level, type Part, partNames, type Variable } from "./design.js";

/** What happens to a row with a null, NaN or infinite feature, or a level that training never saw. */
export type InvalidRows = "null" | "error" | "skip";

export const FEATURES = helperColumn("features");
export const VALID = helperColumn("valid");
export const OFFSET = helperColumn("offset");

/** A term with more features than this becomes one sparse vector instead of a column for each. */
const WIDEST_AS_COLUMNS = 32;
/** Up to this width, a term of factors alone picks its vector from a list. A wider one builds it for each row. */
const WIDEST_AS_LIST = 5000;

/** A column of the encoded rows: a number, or a vector of `size` elements. */
export interface Piece {
  readonly name: string;
  readonly size?: number;
}

/**
 * The statement that adds `pieces`, `VALID` and any `OFFSET` to its input. An invalid row gets features that every
 * algorithm accepts, and its predictions are replaced afterwards.
 */
export function encode(design: Design, invalid: InvalidRows): { statement: string; pieces: Piece[] } {
  const made = design.terms.flatMap((term) => encodeTerm(term, design.variables));
  const single = made.length === 1 && made[0]?.size !== undefined;
  const pieces = made.map((piece, index) => ({ ...piece, name: single ? FEATURES : helperColumn(`x${index}`) }));
  const names = design.variables.map((_, index) => valueName(index));
  const values = design.variables.map((variable, index) => {
    const value = invalid === "error" ? `coalesce(${valueSql(variable)}, ${refusalSql(variable)})` : valueSql(variable);
    return `${value} AS ${names[index]}`;
  });
  const valid = `NOT array_contains(array(${names.map((name) => `${name} IS NULL`).join(", ")}), true)`;
  const added = [`${valid} AS ${VALID}`, ...pieces.map(({ sql, name }) => `${sql} AS ${name}`)];
  if (design.offset !== undefined) added.push(`coalesce(${valueName(design.offset)}, 0D) AS ${OFFSET}`);
  const statement = `SELECT * EXCEPT (${names.join(", ")}), ${added.join(", ")} FROM (SELECT *, ${values.join(", ")} FROM ${THIS})`;
  return { statement: invalid === "skip" ? `${statement} WHERE ${valid}` : statement, pieces };
}

/** The position of a column's value among `levels`, or null. */
export function levelPositionSql(column: string, levels: readonly Level[]): string {
  const type = { string: "STRING", number: "DOUBLE", boolean: "BOOLEAN" }[typeof levels[0] as "string"];
  return positionSql(`CAST(${quoteName(column)} AS ${type})`, levels);
}

function valueName(variable: number): string {
  return helperColumn(`v${variable}`);
}

/** A number, a level's position, an array or a vector; null where the row is invalid. */
function valueSql(variable: Variable): string {
  const column = quoteName(variable.column);
  switch (variable.kind) {
    case "number":
      return `IF(${isFiniteSql(`double(${column})`)}, double(${column}), NULL)`;
    case "factor":
      return levelPositionSql(variable.column, variable.levels);
    case "vector":
      return column;
    case "array": {
      const whole = `array_size(${column}) = ${variable.names.length} AND forall(${column}, e -> ${isFiniteSql("double(e)")})`;
      return `IF(${whole}, ${column}, NULL)`;
    }
  }
}

function refusalSql({ column, kind }: Variable): string {
  const start = text(`The column ${JSON.stringify(column)} holds `);
  const value = `coalesce(left(string(${quoteName(column)}), 80), 'null')`;
  const cause = kind === "factor" ? "which the model never saw in training" : "which the model cannot use";
  return `raise_error(concat(${start}, ${value}, ', ${cause}. Mend the value, or set handleInvalid to "null" or "skip".'))`;
}

function encodeTerm(term: readonly Part[], variables: readonly Variable[]): { sql: string; size?: number }[] {
  const numbers: string[] = [];
  const steps: string[] = [];
  const beyondBaseline: string[] = [];
  let width = 1;
  for (const part of term) {
    const value = valueName(part.variable);
    const count = partNames(part, variables).length;
    const { kind } = variables[part.variable] as Variable;
    if (kind === "array" && count <= WIDEST_AS_COLUMNS) {
      return Array.from({ length: count }, (_, element) => ({ sql: `coalesce(double(${value}[${element}]), 1D)` }));
    }
    if (kind === "array" || kind === "vector") {
      const vector = kind === "array" ? denseVectorSql(value) : value;
      return [{ sql: `coalesce(${vector}, ${oneElementVectorSql(count, "0", "1D")})`, size: count }];
    }
    if (kind === "number") numbers.push(value);
    else {
      const position = part.everyLevel ? value : `(${value} - 1)`;
      steps.push(width === 1 ? position : `${position} * ${width}`);
      if (!part.everyLevel) beyondBaseline.push(`${value} > 0`);
      width *= count;
    }
  }
  const product = numbers.length === 0 ? "1D" : `coalesce(${numbers.join(" * ")}, 1D)`;
  if (steps.length === 0) return [{ sql: product }];
  // A row has at most one feature of a term that is not zero.
  const index = steps.join(" + ");
  const present = [...beyondBaseline, `${index} IS NOT NULL`].join(" AND ");
  if (width > WIDEST_AS_COLUMNS && width <= WIDEST_AS_LIST && numbers.length === 0) {
    return [{ sql: indicatorVectorSql(width, `IF(${present}, ${index}, -1)`), size: width }];
  }
  if (width > WIDEST_AS_COLUMNS) {
    return [
      { sql: oneElementVectorSql(width, `IF(${present}, ${index}, 0)`, `IF(${present}, ${product}, 0D)`), size: width },
    ];
  }
  return Array.from({ length: width }, (_, feature) => ({
    sql: `IF(${[...beyondBaseline, `${index} = ${feature}`].join(" AND ")}, ${product}, 0D)`,
  }));
}
