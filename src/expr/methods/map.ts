import type { Level } from "../typing.js";
import { AnyExpr } from "./any.js";

/** An expression of maps. */
export abstract class MapExpr<T, L extends Level, Self = T> extends AnyExpr<Self, L> {}
