import { call } from "../build.js";
import { wrap } from "../expression.js";
import { NODE } from "../literal.js";
import { INT } from "../node.js";
import type { Level, NullIn } from "../typing.js";
import { AnyExpr } from "./any.js";
import type { NumberExpr } from "./number.js";

/** An expression of text. */
export abstract class TextExpr<T, L extends Level, Self = T> extends AnyExpr<Self, L> {
  /** The number of code points. */
  length(): NumberExpr<number | NullIn<T>, L> {
    return wrap(call("length", [this[NODE]], INT));
  }
}
