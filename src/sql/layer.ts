import type { ExprNode } from "../expr/node.js";
import { allFields } from "../plan/names.js";
import type { JoinType, Plan, SetOperator, SortKey, Subtotals } from "../plan/plan.js";
import type { Field } from "../types/spark-type.js";

/** Something that a FROM clause can name. */
export type Relation = { readonly table: readonly string[] } | { readonly call: ExprNode } | Cte;

export interface Cte {
  readonly name: string;
  readonly body: Body;
}

export type Body =
  Layer | { readonly sql: string } | { readonly operator: SetOperator; readonly operands: readonly Layer[] };

export interface Join {
  readonly type: JoinType;
  readonly right: Relation;
  readonly on: ExprNode | undefined;
  readonly aliases: { readonly left: string; readonly right: string };
}

/** What a layer has that can keep a later step out of it. */
export type Feature =
  | "where"
  | "join"
  | "computed"
  | "window"
  | "impure"
  | "groupBy"
  | "total"
  | "having"
  | "distinct"
  | "limit"
  | "distribution";

/** One SELECT. Steps of the plan are merged into it in place; its expressions read the columns of FROM. */
export interface Layer {
  readonly from: Relation;
  /** How many layers lie below it. */
  readonly depth: number;
  /** What `*` would give, when that is known. */
  star: readonly Field[] | undefined;
  join?: Join;
  generators: { readonly generator: ExprNode; readonly names: readonly string[]; readonly keepEmpty: boolean }[];
  columns: readonly Field[];
  /** Any other column is FROM's, by name. Entries for dropped columns may remain. */
  computed: Map<string, ExprNode>;
  where: ExprNode[];
  groupBy?: { readonly keys: ReadonlyMap<string, ExprNode>; readonly subtotals: Subtotals | undefined };
  /** These and the sort keys read the layer's own columns. */
  having: ExprNode[];
  orderBy: readonly { readonly node: ExprNode; readonly descending: boolean }[];
  sortWithin?: readonly SortKey[] | undefined;
  limit?: { count: number; readonly order: readonly SortKey[] };
  hints: { readonly name: string; readonly args: readonly (string | number)[] }[];
  readonly features: Set<Feature>;
}

/** `SELECT * FROM from`, where `from` has the columns of `plan`. */
export function openLayer(from: Relation, plan: Plan, exact = true): Layer {
  const columns = allFields(plan);
  const star = exact ? columns : undefined;
  return {
    from,
    depth: "body" in from && "depth" in from.body ? from.body.depth + 1 : 0,
    star,
    columns,
    generators: [],
    computed: new Map(),
    where: [],
    having: [],
    orderBy: [],
    hints: [],
    features: new Set(),
  };
}

/** How many of the first columns `*` gives: all of FROM's, or none. */
export function starWidth({ star, columns, computed }: Layer): number {
  const fits = star?.every(({ name }, index) => columns[index]?.name === name && !computed.has(name));
  return star && fits ? star.length : 0;
}

/** Whether the layer gives FROM just as it is. */
export function isBare(layer: Layer): boolean {
  const { features, generators, join, orderBy, columns } = layer;
  return (
    features.size === 0 &&
    generators.length === 0 &&
    !join &&
    orderBy.length === 0 &&
    starWidth(layer) === columns.length
  );
}
