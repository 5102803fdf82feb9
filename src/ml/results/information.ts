import type { Fit } from "../spec.js";
import { hasIntercept } from "./coefficients.js";

// Spark gives no standard errors for logistic or survival regression. They come from the observed information,
// summed over the training rows; its cost grows with the square of the number of terms.
export const MAX_TESTED_TERMS = 30;

/** The SQL for each column of the design matrix, intercept first. */
export function designColumns(fit: Fit, count: number): string[] {
  const first = hasIntercept(fit) ? -1 : 0;
  return Array.from({ length: count }, (_, index) => (first + index < 0 ? "1D" : `x[${first + index}]`));
}

/** An aggregate that gives the lower triangle of a symmetric matrix, row by row. */
export function triangleSql(size: number, cell: (row: number, column: number) => string): string {
  const sums: string[] = [];
  for (let row = 0; row < size; row++)
    for (let column = 0; column <= row; column++) sums.push(`sum(${cell(row, column)})`);
  return `array(${sums.join(", ")})`;
}

/** The square roots of the diagonal of a matrix's inverse, given its lower triangle. None when it is singular. */
export function stdErrorsFrom(triangle: readonly number[], size: number): number[] | undefined {
  const factor: number[][] = [];
  for (let row = 0, cell = 0; row < size; row++) {
    const current: number[] = [];
    for (let column = 0; column <= row; column++) {
      const whole = triangle[cell++] as number;
      const other = factor[column] ?? current;
      const rest = whole - dot(current, other);
      if (column === row && !(rest > whole * 1e-12)) return undefined;
      current.push(column === row ? Math.sqrt(rest) : rest / (other[column] as number));
    }
    factor.push(current);
  }
  return factor.map((_, unit) => {
    const solved: number[] = [];
    for (const [index, row] of factor.entries())
      solved.push((Number(index === unit) - dot(solved, row)) / (row[index] as number));
    return Math.hypot(...solved);
  });
}

/** The dot product over the length of `short`. */
function dot(short: readonly number[], long: readonly number[]): number {
  return short.reduce((sum, value, index) => sum + value * (long[index] as number), 0);
}
