import { column } from "../expr/build.js";
import { type ExprNode, mapArgs, Trait, UNKNOWN } from "../expr/node.js";
import { allFields } from "../plan/names.js";
import type { Origin } from "../plan/origin.js";
import type { Computed, PlanOf, SortKey } from "../plan/plan.js";
import type { Layer } from "./layer.js";
import type { UnaryStep } from "./merge-rule.js";

export type Origins = Map<ExprNode, Origin>;

export const named = (name: string): ExprNode => column({ name, type: UNKNOWN });

export const sortByNames = (order: readonly SortKey[]): Layer["orderBy"] =>
  order.map(({ name, descending }) => ({ node: named(name), descending }));

/** `node` in terms of FROM's columns. */
function inline(layer: Layer, node: ExprNode): ExprNode {
  return node.kind === "column" ? (layer.computed.get(node.name) ?? node) : mapArgs(node, (arg) => inline(layer, arg));
}

function distribute(layer: Layer, { mode, partitions, by = [], sortWithin }: PlanOf<"distribute">): void {
  const args = partitions === undefined ? by : [partitions, ...by];
  if (mode !== "keep") layer.hints.push({ name: mode === "shuffle" ? "REPARTITION" : "COALESCE", args });
  layer.sortWithin = sortWithin;
  layer.features.add("distribution");
}

/** Adds a step to a layer that `canMerge` it. */
export function mergeStep(layer: Layer, step: UnaryStep, origins: Origins): void {
  const { features } = layer;
  const stamp = (node: ExprNode): ExprNode => {
    if (step.origin && node.args.length + (node.traits & Trait.raw) > 0 && !origins.has(node))
      origins.set(node, step.origin);
    if (node.traits & Trait.window) features.add("window");
    if (node.traits & (Trait.random | Trait.raw)) features.add("impure");
    return node;
  };
  const assign = (computed: Computed): void => {
    const inlined = [...computed].map(([name, node]) => [name, stamp(inline(layer, node))] as const);
    for (const [name, node] of inlined) {
      if (node.kind === "column" && node.name === name && !node.side) layer.computed.delete(name);
      else layer.computed.set(name, node);
    }
    if (layer.computed.size > 0) features.add("computed");
  };
  switch (step.kind) {
    case "project":
      assign(step.computed);
      break;
    case "filter":
      if (layer.groupBy) layer.having.push(stamp(step.condition));
      else layer.where.push(stamp(inline(layer, step.condition)));
      features.add(layer.groupBy ? "having" : "where");
      break;
    case "aggregate":
      layer.groupBy = {
        keys: new Map(step.keys.map((name) => [name, inline(layer, named(name))])),
        subtotals: step.subtotals,
      };
      assign(step.computed);
      features.add(step.keys.length > 0 ? "groupBy" : "total");
      break;
    case "distinct":
      features.add("distinct");
      break;
    case "limit":
      layer.limit = { count: Math.min(step.count, layer.limit?.count ?? Infinity), order: step.order };
      layer.orderBy = sortByNames(step.order);
      features.add("limit");
      break;
    case "generate":
      layer.generators.push({ generator: stamp(step.generator), names: step.names, keepEmpty: step.keepEmpty });
      layer.star = [...(layer.star ?? []), ...step.fields.slice(-step.names.length)];
      break;
    case "distribute":
      distribute(layer, step);
      break;
  }
  layer.columns = allFields(step);
}
