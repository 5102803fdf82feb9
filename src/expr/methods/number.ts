import { SparkverbError } from "../../errors.js";
import type { SparkType } from "../../types/spark-type.js";
import { fraction, operand, wholeNumber } from "../arguments.js";
import { aggregate, call, cases, cast, operator } from "../build.js";
import { wrap } from "../expression.js";
import { asNode, literal, NODE } from "../literal.js";
import { BIGINT, BOOLEAN, DOUBLE, type ExprNode, type Operator } from "../node.js";
import { commonType, familyOf, isInteger, isJsBigInt } from "../result-type.js";
import type { Level, LevelOf, NullIn, Operand, ValueOf } from "../typing.js";
import { running } from "../windows.js";
import { AnyExpr } from "./any.js";
import type { BooleanExpr } from "./boolean.js";

export type Numeric = Operand<number | bigint>;
/** `bigint` if any operand is one, else `number`; null if any may be. */
type Exact<T> = unknown extends T
  ? number | null
  : ([Extract<T, bigint>] extends [never] ? number : bigint) | NullIn<T>;

const isNonZero = (node: ExprNode): boolean =>
  node.kind === "literal" && node.value !== null && Number(node.value) !== 0;
const orNullIfZero = (node: ExprNode): ExprNode =>
  isNonZero(node) ? node : call("nullif", [node, literal(0)], node.type);

function exactType(name: string, left: ExprNode, right: ExprNode): SparkType {
  const type = commonType([left.type, right.type]);
  if ((isJsBigInt(left.type) || isJsBigInt(right.type)) && familyOf(type) && !isInteger(type)) {
    throw new SparkverbError(
      "TYPE_MISMATCH",
      `${name}() cannot mix a bigint with a fraction, as digits would be lost. Use cast("double") on the bigint.`,
    );
  }
  return type;
}

function arithmetic(name: string, sign: Operator, left: ExprNode, other: unknown): ExprNode {
  const right = operand(name, other, "number");
  return operator(sign, [left, sign === "%" ? orNullIfZero(right) : right], exactType(name, left, right));
}

function divide(left: ExprNode, right: ExprNode): ExprNode {
  const common = commonType([left.type, right.type]);
  const type = common.kind === "decimal" ? common : DOUBLE;
  return isNonZero(right) ? operator("/", [left, right], type) : call("try_divide", [left, right], type);
}

function divideWhole(left: ExprNode, right: ExprNode): ExprNode {
  const common = exactType("intDiv", left, right);
  const type = isJsBigInt(common) ? common : BIGINT;
  // Spark's DIV refuses doubles.
  return isInteger(common) || common.kind === "decimal"
    ? operator("DIV", [left, orNullIfZero(right)], type)
    : cast(divide(left, right), type);
}

/** Spark's floor and ceil go through BIGINT, which turns NaN into 0 and clips large doubles. Those are whole already. */
function toWhole(name: "floor" | "ceil", node: ExprNode): ExprNode {
  if (isInteger(node.type)) return node;
  const rounded = call(name, [node], node.type);
  if (node.type.kind === "decimal") return rounded;
  return cases([[operator("<", [call("abs", [node], node.type), literal(1e16)]), rounded]], node);
}

const sumOf = (node: ExprNode): ExprNode => aggregate("sum", [node], commonType([node.type, BIGINT]));

/** An expression of numbers. */
export abstract class NumberExpr<T, L extends Level, Self = T> extends AnyExpr<Self, L> {
  add<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>>, L | LevelOf<X>> {
    return wrap(arithmetic("add", "+", this[NODE], other));
  }
  sub<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>>, L | LevelOf<X>> {
    return wrap(arithmetic("sub", "-", this[NODE], other));
  }
  mul<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>>, L | LevelOf<X>> {
    return wrap(arithmetic("mul", "*", this[NODE], other));
  }
  /** Fractional division. Null when dividing by zero. */
  div<X extends Numeric>(other: X): NumberExpr<number | null, L | LevelOf<X>> {
    return wrap(divide(this[NODE], operand("div", other, "number")));
  }
  /** Division that drops the fraction: -7 by 2 is -3. Null when dividing by zero. */
  intDiv<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>> | null, L | LevelOf<X>> {
    return wrap(divideWhole(this[NODE], operand("intDiv", other, "number")));
  }
  /** The remainder, as JS's `%`: -7 by 2 is -1. Null when dividing by zero. */
  mod<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>> | null, L | LevelOf<X>> {
    return wrap(arithmetic("mod", "%", this[NODE], other));
  }
  pow<X extends Numeric>(exponent: X): NumberExpr<number | NullIn<T | ValueOf<X>>, L | LevelOf<X>> {
    return wrap(call("pow", [this[NODE], operand("pow", exponent, "number")], DOUBLE));
  }
  neg(): NumberExpr<Exact<T>, L> {
    return wrap(operator("NEGATE", [this[NODE]], this[NODE].type));
  }
  abs(): NumberExpr<Exact<T>, L> {
    return wrap(call("abs", [this[NODE]], this[NODE].type));
  }
  /** Rounds to `digits` decimals; a half goes away from zero. */
  round(digits = 0): NumberExpr<Exact<T>, L> {
    const scale = wholeNumber("round", "digits", digits, -308) === 0 ? [] : [literal(digits)];
    return wrap(call("round", [this[NODE], ...scale], this[NODE].type));
  }
  floor(): NumberExpr<Exact<T>, L> {
    return wrap(toWhole("floor", this[NODE]));
  }
  ceil(): NumberExpr<Exact<T>, L> {
    return wrap(toWhole("ceil", this[NODE]));
  }
  sqrt(): NumberExpr<number | NullIn<T>, L> {
    return wrap(call("sqrt", [this[NODE]], DOUBLE));
  }
  exp(): NumberExpr<number | NullIn<T>, L> {
    return wrap(call("exp", [this[NODE]], DOUBLE));
  }
  /** The natural logarithm, or that to `base`. Null for zero and below. */
  log(base?: number): NumberExpr<number | null, L> {
    return wrap(
      base === undefined
        ? call("ln", [this[NODE]], DOUBLE)
        : call("log", [operand("log", base, "number"), this[NODE]], DOUBLE),
    );
  }
  /** False for null: see `isNull`. */
  isNaN(): BooleanExpr<boolean, L> {
    return wrap(call("isnan", [this[NODE]], BOOLEAN));
  }

  sum(): NumberExpr<Exact<T> | null, "group"> {
    return wrap(sumOf(this[NODE]));
  }
  mean(): NumberExpr<number | null, "group"> {
    return wrap(aggregate("avg", [this[NODE]], this[NODE].type.kind === "decimal" ? this[NODE].type : DOUBLE));
  }
  /** The sample standard deviation. */
  sd(): NumberExpr<number | null, "group"> {
    return wrap(aggregate("stddev", [this[NODE]], DOUBLE));
  }
  /** The sample variance. */
  variance(): NumberExpr<number | null, "group"> {
    return wrap(aggregate("variance", [this[NODE]], DOUBLE));
  }
  median(): NumberExpr<number | null, "group"> {
    return wrap(aggregate("median", [this[NODE]], DOUBLE));
  }
  /** The exact quantile, interpolated as R's default is. */
  quantile(probability: number): NumberExpr<number | null, "group"> {
    return wrap(
      aggregate("percentile", [this[NODE], literal(fraction("quantile", "probability", probability))], DOUBLE),
    );
  }
  /** The running total in the arranged order. Skips nulls. */
  cumsum(): NumberExpr<Exact<T>, "row"> {
    return wrap(running("cumsum", sumOf(this[NODE])));
  }
  cummean(): NumberExpr<number | NullIn<T>, "row"> {
    return wrap(running("cummean", asNode(this.mean())));
  }
}
