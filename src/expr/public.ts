import { installMethods } from "./dispatch.js";

export { across, ifAll, ifAny } from "./across.js";
export { caseWhen, coalesce, ifElse } from "./conditionals.js";
export { lit, n, rowNumber, scalar, sql } from "./free.js";
export { arrayOf, caseMatch, mapOf, pmax, pmin, structOf } from "./functions/combine.js";
export { fn, type SparkFunctions } from "./functions/fn.js";
export { random } from "./functions/random.js";
export type { TimeUnit } from "./functions/time.js";
export type { AnyExpr } from "./methods/any.js";
export type { ArrayExpr } from "./methods/array.js";
export type { BooleanExpr } from "./methods/boolean.js";
export type { DateExpr } from "./methods/date.js";
export type { MapExpr } from "./methods/map.js";
export type { NumberExpr } from "./methods/number.js";
export type { StructExpr } from "./methods/struct.js";
export type { TextExpr } from "./methods/text.js";
export { anyOf, contains, endsWith, everything, ofType, type Selector, startsWith } from "./selectors.js";
export type { Columns, Condition, Expr, Level, Operand, UnknownExpr } from "./typing.js";

installMethods();
