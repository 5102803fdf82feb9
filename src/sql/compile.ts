import type { Origin } from "../plan/origin.js";
import type { Plan, View } from "../plan/plan.js";
import { viewsOf } from "../plan/walk.js";
import { toLayers } from "./layering.js";
import { Printer } from "./printer.js";
import { queryNode } from "./query-node.js";

export interface Compiled {
  readonly sql: string;
  /** The verb that wrote the character at this offset. */
  originAt(offset: number): Origin | undefined;
}

export interface CompileOptions {
  /** False gives each step a SELECT of its own. */
  readonly merge?: boolean;
  /** False leaves out the comments on views. */
  readonly comments?: boolean;
}

/** A backslash at the end of a comment would carry it on to the next line, and Spark expands `${…}` in one too. */
const commentLine = (line: string): string => `-- ${line.replace(/\\$/, "\\ .").replaceAll("${", "$ {")}\n`;

/** What a view does is not in the SQL that reads it, so a comment tells. */
function describeView({ name, comment, inputs }: View): string {
  if (comment === undefined) return "";
  const queries = inputs.map((input) => compile(input, { comments: false }).sql);
  const whole = /^SELECT \*\nFROM (.*)$/.exec(queries.join("\n"))?.[1];
  const subject =
    whole === undefined ? queries.map((sql) => ` on\n${sql.replace(/^/gm, "  ")}`).join("\nand") : ` on ${whole}`;
  return `${name}: ${comment}${subject}`
    .split(/\r\n?|\n/)
    .map(commentLine)
    .join("");
}

/** A plan as formatted Spark SQL. */
export function compile(plan: Plan, { merge = true, comments = true }: CompileOptions = {}): Compiled {
  const header = comments ? viewsOf(plan).map(describeView).join("") : "";
  const printer = new Printer();
  const body = printer.print(queryNode(toLayers(plan, merge), (node, origin) => printer.traced(node, origin)));
  // Spans are recorded as they end, so the first that holds an offset is the innermost.
  const originAt = (offset: number): Origin | undefined =>
    printer.spans.find(({ start, end }) => start <= offset - header.length && offset - header.length < end)?.origin;
  return { sql: header + body, originAt };
}
