import type { Level } from "../typing.js";
import { AnyExpr } from "./any.js";

/** An expression of arrays. */
export abstract class ArrayExpr<T, L extends Level, Self = T> extends AnyExpr<Self, L> {}
