import type { Level } from "../typing.js";
import { AnyExpr } from "./any.js";

/** An expression of structs. */
export abstract class StructExpr<T, L extends Level, Self = T> extends AnyExpr<Self, L> {}
