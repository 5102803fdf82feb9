import { column } from "../expr/build.js";
import { type ExprNode, visitNodes } from "../expr/node.js";
import { helperNames } from "./names.js";
import { fieldOf, generateNode } from "./nodes.js";
import type { Plan } from "./plan.js";
import { extend } from "./project.js";

/** Helper columns for the parts of expressions that SQL must compute in an earlier SELECT. */
export class Helpers {
  readonly #input: Plan;
  readonly #reserved: readonly string[];
  readonly #stages: Map<string, ExprNode>[] = [];
  readonly #stageOf = new Map<string, number>();
  readonly #lifted = new Map<ExprNode, ExprNode>();
  #freshName: ((wanted: string) => string) | undefined;

  /** `reserved` are the names that the verb is about to add. */
  constructor(input: Plan, reserved: readonly string[] = []) {
    this.#input = input;
    this.#reserved = reserved;
  }

  /** A column that holds `node`, computed just after the helpers that it reads. */
  lift(node: ExprNode): ExprNode {
    const known = this.#lifted.get(node);
    if (known) return known;
    let stage = 0;
    visitNodes(node, (part) => {
      if (part.kind === "column") stage = Math.max(stage, (this.#stageOf.get(part.name) ?? -1) + 1);
    });
    const fn = node.kind === "window" ? node.args[0] : node;
    this.#freshName ??= helperNames(this.#input, this.#reserved);
    const name = this.#freshName(fn?.kind === "call" ? `_${fn.name}` : "_value");
    this.#stages[stage] = (this.#stages[stage] ?? new Map()).set(name, node);
    this.#stageOf.set(name, stage);
    const lifted = column(fieldOf(name, node));
    this.#lifted.set(node, lifted);
    return lifted;
  }

  /** The input with every helper column. */
  plan(): Plan {
    let plan = this.#input;
    for (const stage of this.#stages) {
      const generators = [...stage].filter(([, node]) => node.kind === "call" && node.role === "generator");
      const others = new Map(stage);
      for (const [name] of generators) others.delete(name);
      if (others.size > 0) plan = extend(plan, others);
      for (const [name, node] of generators) plan = generateNode(plan, node, [fieldOf(name, node)]);
    }
    return plan;
  }
}
