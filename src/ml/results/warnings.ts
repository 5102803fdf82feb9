import type { ParamValues } from "../params.js";
import type { Training } from "../spec.js";

export function unconverged({ maxIter }: ParamValues, { iterations }: Training, sparkDefault: number): string[] {
  const limit = Number(maxIter ?? sparkDefault);
  return Number(iterations) >= limit ? [`The fit stopped at maxIter (${limit}), and may not have converged.`] : [];
}

/** When its exact solver fails, Spark turns to an iterative one and says so only in its log. */
export function singular({ regParam, loss, solver }: ParamValues, { stdErrors }: Training): string[] {
  if (stdErrors || regParam || loss === "huber" || solver === "l-bfgs") return [];
  return [
    "Spark found no single exact solution. Look for a constant column, collinear terms, too few rows or over 4,096 features.",
  ];
}
