import {
  type CommonTableExpressionNode,
  createQueryId,
  DefaultQueryCompiler,
  type FunctionNode,
  type IdentifierNode,
  type OperationNode,
  RawNode,
  type SelectionNode,
  type SelectQueryNode,
  type WithNode,
} from "kysely";
import type { Origin } from "../plan/origin.js";
import { quoteName } from "./quote.js";

/** A line break at the depth of the current SELECT, and one a step deeper. */
export const NEW_LINE: RawNode = RawNode.createWithSql("\n");
export const NEW_LINE_INSIDE: RawNode = RawNode.createWithSql("\n  ");

const LINE_WIDTH = 80;

/** The part of the SQL that one verb wrote. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly origin: Origin;
}

/** Kysely's compiler, taught Spark's quoting and to lay a query out in lines. */
export class Printer extends DefaultQueryCompiler {
  readonly spans: Span[] = [];
  readonly #origins = new Map<OperationNode, Origin>();
  #indent = "";
  #lineStart = 0;

  /** Wraps a node so that printing it records a span. */
  traced(node: OperationNode, origin: Origin): RawNode {
    const wrapper = RawNode.createWithChild(node);
    this.#origins.set(wrapper, origin);
    return wrapper;
  }

  print(node: RawNode): string {
    return this.compileQuery(node, createQueryId()).sql;
  }

  /** Only Kysely's own keywords and punctuation come through here. */
  protected override append(keywords: string): void {
    super.append(keywords.toUpperCase());
  }

  #newLine(extra = ""): void {
    this.#lineStart = this.getSql().length;
    super.append(`\n${this.#indent}${extra}`);
  }

  protected override visitIdentifier({ name }: IdentifierNode): void {
    super.append(quoteName(name));
  }

  protected override visitFunction(node: FunctionNode): void {
    super.append(`${node.func}(`);
    this.compileList(node.arguments);
    super.append(")");
  }

  protected override visitRaw(node: RawNode): void {
    if (node === NEW_LINE || node === NEW_LINE_INSIDE) {
      this.#newLine(node === NEW_LINE ? "" : "  ");
      return;
    }
    const start = this.getSql().length;
    node.sqlFragments.forEach((fragment, index) => {
      super.append(fragment);
      const parameter = node.parameters[index];
      if (parameter) this.visitNode(parameter);
    });
    const origin = this.#origins.get(node);
    if (origin) this.spans.push({ start, end: this.getSql().length, origin });
  }

  protected override visitWith({ expressions }: WithNode): void {
    this.append("with ");
    expressions.forEach((expression, index) => {
      if (index > 0) super.append(",\n");
      this.visitNode(expression);
    });
  }

  protected override visitCommonTableExpression(node: CommonTableExpressionNode): void {
    this.visitNode(node.name);
    this.append(" as (");
    this.#indent = "  ";
    this.#newLine();
    this.visitNode(node.expression);
    this.#indent = "";
    super.append("\n)");
  }

  protected override visitSelectQuery(node: SelectQueryNode): void {
    this.#lineStart = this.getSql().length;
    this.append("select");
    for (const modifier of node.frontModifiers ?? []) {
      super.append(" ");
      this.visitNode(modifier);
    }
    this.#selections(node.selections ?? []);
    const { from, joins = [], where, groupBy, having, orderBy, endModifiers = [], limit } = node;
    for (const clause of [from, ...joins, where, groupBy, having, orderBy, ...endModifiers, limit]) {
      if (!clause) continue;
      this.#newLine();
      this.visitNode(clause);
    }
  }

  /** Plain columns flow along the line. In all but the shortest lists, each computed one gets a line. */
  #selections(selections: readonly SelectionNode[]): void {
    const isComputed = (index: number): boolean => selections[index]?.selection.kind === "AliasNode";
    const computed = selections.filter((_, index) => isComputed(index)).length;
    const stacked = computed > 1 || (computed === 1 && selections.length > 4);
    selections.forEach((selection, index) => {
      if (index > 0) super.append(",");
      const isFull = this.getSql().length - this.#lineStart > LINE_WIDTH;
      if (isFull || (stacked && (index === 0 || isComputed(index) || isComputed(index - 1)))) this.#newLine("  ");
      else super.append(" ");
      this.visitNode(selection);
    });
  }
}
