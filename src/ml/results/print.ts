import stringWidth from "string-width";

type Cell = string | number | boolean | null | undefined;

/** A number to `digits` significant digits, written as R would write it. */
export function formatNumber(value: number | null | undefined, digits = 4): string {
  if (value === null || value === undefined) return "NA";
  if (!Number.isFinite(value) || Number.isSafeInteger(value)) return String(value);
  const size = Math.abs(value);
  if (size < 1e-4 || size >= 1e15) return scientific(value, digits);
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

export function formatPValue(p: number | null): string {
  if (p === null || Number.isNaN(p)) return formatNumber(p);
  if (p < 2e-16) return "< 2e-16";
  return p < 1e-4 ? scientific(p, 3) : p.toPrecision(3);
}

/** A column of numbers with the same decimals, enough to show `digits` of the smallest. */
export function formatAlike(values: readonly (number | null)[], digits = 4): string[] {
  const sizes = values.filter((value) => value && Number.isFinite(value)).map((value) => Math.abs(value as number));
  const smallest = sizes.reduce((a, b) => Math.min(a, b), 10 ** digits);
  const decimals = Math.max(0, digits - 1 - Math.floor(Math.log10(smallest)));
  const tooWide = decimals > 8 || sizes.some((size) => size >= 1e9);
  return values.map((value) => {
    if (value === null || !Number.isFinite(value)) return formatNumber(value);
    return tooWide ? scientific(value, 4) : value.toFixed(decimals);
  });
}

function scientific(value: number, digits: number): string {
  return value.toExponential(digits - 1).replace(/e([+-])(\d)$/, "e$10$2");
}

/** Lines up rows of cells. The columns in `left` are aligned left, the others right. */
export function alignRows(rows: readonly (readonly string[])[], left: readonly number[] = [0]): string[] {
  // A level's name is data, and must not move the terminal's cursor.
  const safe = rows.map((row) => row.map((cell) => cell.replace(/\p{Cc}/gu, "\uFFFD")));
  const widths: number[] = [];
  for (const row of safe) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, stringWidth(cell));
  }
  const pad = (cell: string, column: number): string => {
    const gap = " ".repeat((widths[column] as number) - stringWidth(cell));
    return left.includes(column) ? cell + gap : gap + cell;
  };
  return safe.map((row) => row.map(pad).join(" ").trimEnd());
}

const PRINTED_ROWS = 100;

/** The rows that a summary prints, and a line for those it leaves out. */
export function firstRows<Row>(rows: readonly Row[]): { shown: readonly Row[]; more: string[] } {
  const left = rows.length - PRINTED_ROWS;
  return { shown: rows.slice(0, PRINTED_ROWS), more: left > 0 ? [`… and ${left} more: see tidy()`] : [] };
}

/** Rows of plain data as a table with a header. */
export function printRows(rows: readonly object[]): string[] {
  const { shown, more } = firstRows(rows as readonly Record<string, Cell>[]);
  const columns = Object.keys(shown[0] ?? {}).map((name) => {
    const cells = shown.map((row) => row[name]);
    const numeric = cells.every((cell) => typeof cell === "number");
    const decimal = numeric && !cells.every(Number.isInteger);
    return { numeric, cells: [name, ...(decimal ? formatAlike(cells as number[], 3) : cells.map(String))] };
  });
  const lines = Array.from({ length: shown.length + 1 }, (_, row) => columns.map(({ cells }) => cells[row] ?? ""));
  const left = columns.flatMap(({ numeric }, index) => (numeric ? [] : [index]));
  return [...alignRows(lines, left), ...more];
}
