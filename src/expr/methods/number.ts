import { fraction, operand, wholeNumber } from "../arguments.js";
import { aggregate, call, cast, operator, syntax } from "../build.js";
import { wrap } from "../expression.js";
import {
  arithmetic,
  bitsOf,
  bitwise,
  divide,
  divideWhole,
  fractional,
  sumOf,
  toWhole,
} from "../functions/arithmetic.js";
import { type CutOptions, cut } from "../functions/cut.js";
import { below, intArgument, invoke, type Numeric, type OrNull, scalar, type With } from "../functions/parts.js";
import { correlation, product, weightedMean } from "../functions/statistics.js";
import { asNode, literal, NODE } from "../literal.js";
import { BOOLEAN, DOUBLE } from "../node.js";
import type { Level, NullIn, ValueOf } from "../typing.js";
import { running } from "../windows.js";
import { AnyExpr } from "./any.js";
import type { BooleanExpr } from "./boolean.js";
import type { TextExpr } from "./text.js";

/** `bigint` if any operand is one, else `number`; null if any may be. */
type Exact<T> = unknown extends T
  ? number | null
  : ([Extract<T, bigint>] extends [never] ? number : bigint) | NullIn<T>;

/** An expression of numbers. */
export abstract class NumberExpr<
  /** @ts-ignore Covariant, as in AnyExpr. */
  out T,
  out L extends Level,
  /** @ts-ignore The type that the methods of AnyExpr see. */
  out Self = T,
> extends AnyExpr<Self, L> {
  add<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>>, With<L, X>> {
    return wrap(arithmetic("add", "+", this[NODE], other));
  }
  sub<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>>, With<L, X>> {
    return wrap(arithmetic("sub", "-", this[NODE], other));
  }
  mul<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>>, With<L, X>> {
    return wrap(arithmetic("mul", "*", this[NODE], other));
  }
  /** Fractional division. Null when dividing by zero. */
  div<X extends Numeric>(other: X): NumberExpr<number | null, With<L, X>> {
    return wrap(divide(this[NODE], operand("div", other, "number")));
  }
  /** Division that drops the fraction: -7 by 2 is -3. Null when dividing by zero. */
  intDiv<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>> | null, With<L, X>> {
    return wrap(divideWhole(this[NODE], operand("intDiv", other, "number")));
  }
  /** The remainder, as JS's `%`: -7 by 2 is -1. Null when dividing by zero. */
  mod<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>> | null, With<L, X>> {
    return wrap(arithmetic("mod", "%", this[NODE], other));
  }
  pow<X extends Numeric>(exponent: X): NumberExpr<OrNull<number, T, X>, With<L, X>> {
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
  sqrt(): NumberExpr<OrNull<number, T>, L> {
    return wrap(call("sqrt", [this[NODE]], DOUBLE));
  }
  exp(): NumberExpr<OrNull<number, T>, L> {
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
  /** Null for zero and below. */
  log10(): NumberExpr<number | null, L> {
    return scalar("log10", DOUBLE, this[NODE]);
  }
  log2(): NumberExpr<number | null, L> {
    return scalar("log2", DOUBLE, this[NODE]);
  }
  /** `log(1 + x)`, exact near zero. */
  log1p(): NumberExpr<number | null, L> {
    return scalar("log1p", DOUBLE, this[NODE]);
  }
  /** `exp(x) - 1`, exact near zero. */
  expm1(): NumberExpr<OrNull<number, T>, L> {
    return scalar("expm1", DOUBLE, this[NODE]);
  }
  cbrt(): NumberExpr<OrNull<number, T>, L> {
    return scalar("cbrt", DOUBLE, this[NODE]);
  }
  /** -1, 0 or 1. */
  sign(): NumberExpr<OrNull<number, T>, L> {
    return scalar("sign", DOUBLE, this[NODE]);
  }
  /** False for null: see `isNull`. */
  isNaN(): BooleanExpr<boolean, L> {
    return wrap(call("isnan", [this[NODE]], BOOLEAN));
  }
  /** Neither NaN nor infinite. */
  isFinite(): BooleanExpr<OrNull<boolean, T>, L> {
    return wrap(below(invoke("abs", DOUBLE, cast(this[NODE], DOUBLE)), Infinity));
  }
  /** Names the interval between `breaks` that holds the value, as R's `cut` does: "(0,10]". Null outside them all. */
  cut(breaks: readonly number[], options?: CutOptions): TextExpr<string | null, L> {
    return wrap(cut(this[NODE], breaks, options));
  }

  sin(): NumberExpr<OrNull<number, T>, L> {
    return scalar("sin", DOUBLE, this[NODE]);
  }
  cos(): NumberExpr<OrNull<number, T>, L> {
    return scalar("cos", DOUBLE, this[NODE]);
  }
  tan(): NumberExpr<OrNull<number, T>, L> {
    return scalar("tan", DOUBLE, this[NODE]);
  }
  asin(): NumberExpr<OrNull<number, T>, L> {
    return scalar("asin", DOUBLE, this[NODE]);
  }
  acos(): NumberExpr<OrNull<number, T>, L> {
    return scalar("acos", DOUBLE, this[NODE]);
  }
  atan(): NumberExpr<OrNull<number, T>, L> {
    return scalar("atan", DOUBLE, this[NODE]);
  }
  /** The angle of the point (`x`, this), in radians. */
  atan2<X extends Numeric>(x: X): NumberExpr<OrNull<number, T, X>, With<L, X>> {
    return scalar("atan2", DOUBLE, this[NODE], operand("atan2", x, "number"));
  }
  sinh(): NumberExpr<OrNull<number, T>, L> {
    return scalar("sinh", DOUBLE, this[NODE]);
  }
  cosh(): NumberExpr<OrNull<number, T>, L> {
    return scalar("cosh", DOUBLE, this[NODE]);
  }
  tanh(): NumberExpr<OrNull<number, T>, L> {
    return scalar("tanh", DOUBLE, this[NODE]);
  }
  asinh(): NumberExpr<OrNull<number, T>, L> {
    return scalar("asinh", DOUBLE, this[NODE]);
  }
  acosh(): NumberExpr<OrNull<number, T>, L> {
    return scalar("acosh", DOUBLE, this[NODE]);
  }
  atanh(): NumberExpr<OrNull<number, T>, L> {
    return scalar("atanh", DOUBLE, this[NODE]);
  }

  /** Like every bit operation, on 64 bits. A fraction is an error. */
  bitAnd<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>>, With<L, X>> {
    return wrap(bitwise("bitAnd", "&", this, other));
  }
  bitOr<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>>, With<L, X>> {
    return wrap(bitwise("bitOr", "|", this, other));
  }
  bitXor<X extends Numeric>(other: X): NumberExpr<Exact<T | ValueOf<X>>, With<L, X>> {
    return wrap(bitwise("bitXor", "^", this, other));
  }
  bitNot(): NumberExpr<Exact<T>, L> {
    const bits = bitsOf("bitNot", this);
    return wrap(syntax(["(~(", "))"], [bits], bits.type));
  }
  shiftLeft<X extends Numeric>(places: X): NumberExpr<OrNull<Exact<T>, T, X>, With<L, X>> {
    const bits = bitsOf("shiftLeft", this);
    return scalar("shiftleft", bits.type, bits, intArgument("shiftLeft", "places", places, 0));
  }
  /** Keeps the sign, as JS's `>>` does. */
  shiftRight<X extends Numeric>(places: X): NumberExpr<OrNull<Exact<T>, T, X>, With<L, X>> {
    const bits = bitsOf("shiftRight", this);
    return scalar("shiftright", bits.type, bits, intArgument("shiftRight", "places", places, 0));
  }

  sum(): NumberExpr<Exact<T> | null, "group"> {
    return wrap(sumOf(this[NODE]));
  }
  mean(): NumberExpr<number | null, "group"> {
    return wrap(aggregate("avg", [this[NODE]], fractional(this[NODE].type)));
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
  /** Skips the rows where the value or the weight is null. Null when the weights add up to zero. */
  weightedMean(weight: Numeric): NumberExpr<number | null, "group"> {
    return wrap(weightedMean(this[NODE], operand("weightedMean", weight, "number")));
  }
  /** Pearson's correlation, over the rows that have both values. Null when either is constant. */
  cor(other: Numeric): NumberExpr<number | null, "group"> {
    return wrap(correlation(this[NODE], operand("cor", other, "number")));
  }
  /** The sample covariance, over the rows that have both values. */
  cov(other: Numeric): NumberExpr<number | null, "group"> {
    return wrap(aggregate("covar_samp", [this[NODE], operand("cov", other, "number")], DOUBLE));
  }
  /** The product. It is worked out through logarithms, so its last digits may be off. */
  prod(): NumberExpr<number | null, "group"> {
    return wrap(product(this[NODE]));
  }
  /** The running total in the arranged order. Skips nulls. */
  cumsum(): NumberExpr<Exact<T>, "row"> {
    return wrap(running("cumsum", sumOf(this[NODE])));
  }
  cummean(): NumberExpr<OrNull<number, T>, "row"> {
    return wrap(running("cummean", asNode(this.mean())));
  }
  /** The running product in the arranged order, as `prod` works it out. Skips nulls. */
  cumprod(): NumberExpr<OrNull<number, T>, "row"> {
    return wrap(product(this[NODE], (part) => running("cumprod", part)));
  }
}
