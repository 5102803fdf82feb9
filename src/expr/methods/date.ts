import type { Level } from "../typing.js";
import { AnyExpr } from "./any.js";

/** An expression of dates or timestamps. */
export abstract class DateExpr<T, L extends Level, Self = T> extends AnyExpr<Self, L> {}
