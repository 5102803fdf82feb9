import { quoteString } from "../../sql/quote.js";
import { misfitSql, readingsSql } from "../text/convert.js";
import type { CsvLayout } from "../text/csv-layout.js";
import { type CsvRecord, isBlank } from "../text/csv-records.js";
import type { CsvOptions, CsvScan } from "../text/csv-rows.js";
import { LINE_TEXT, matches } from "./survey.js";

/** Where Spark puts the text of a record that has the wrong number of cells. */
export const RAW = "sparkverb_malformed";
export const cellName = (index: number): string => `sparkverb_${index}`;

/** SQL for each cell. Where a record may span lines, Spark keeps the CR of a stray CRLF among LFs. */
export function cellsSql({ names, lineEnd }: CsvLayout, multiLine: boolean): string[] {
  const keepsCr = (index: number): boolean => multiLine && lineEnd === "\n" && index === names.length - 1;
  return names.map((_, index) =>
    keepsCr(index) ? `regexp_replace(${cellName(index)}, ${quoteString("\\r\\z")}, '')` : cellName(index),
  );
}

/** Finds a line that ends inside quotes, and a file in which the quotes do not pair up. */
export function quoteChecks({ delimiter, quote, escape: escapeWith, padded }: CsvLayout): Record<string, string> {
  if (!quote) return {};
  const literal = (text: string): string =>
    [...Buffer.from(text)].map((byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("");
  const [d, q, e] = [delimiter, quote, escapeWith].map(literal);
  const opening = `${padded ? " *+" : ""}${q}(?:[^${q}${e}]++|${e === q ? `${q}${q}` : `${e}.?`})*+`;
  const cell = `(?:${opening}${q}|(?!${opening}))(?:(?!${d}).)*+`;
  const endsInQuotes = matches(LINE_TEXT, `(?s)^(?:${cell}${d})*+${opening}\\z`);
  const quotes = `length(${LINE_TEXT}) - length(replace(${LINE_TEXT}, ${quoteString(quote)}))`;
  return {
    // A CR within the line may be inside quotes too, and Spark would cut there.
    opens: `bool_or(contains(${LINE_TEXT}, ${quoteString(quote)}) AND (${endsInQuotes} OR ${matches(LINE_TEXT, "(?s)\\r.")}))`,
    unpaired: `sum(${quotes}) % 2 = 1`,
  };
}

const titlesOf = ({ preamble, header }: CsvLayout): CsvRecord[] =>
  preamble.filter((record) => record !== header && !isBlank(record.cells));

/** SQL for what a record is. Spark cannot skip lines by their number, so titles are known by their text. */
export function kindSql(layout: CsvLayout, cells: readonly string[], { keepEmptyRows }: CsvOptions): string {
  const { header, lineEnd, delimiter } = layout;
  const equals = (record: CsvRecord): string => {
    const texts = cells.map((_, at) => quoteString(record.cells[at]?.replaceAll(lineEnd, "\n") ?? ""));
    const same = `coalesce(${cells[0]}, '') = ${texts[0]} AND array(${cells.map((cell) => `coalesce(${cell}, '')`)}) = array(${texts})`;
    return `(${same} AND ${RAW} IS ${record.cells.length === cells.length ? "" : "NOT "}NULL)`;
  };
  const titles = titlesOf(layout);
  const blank = `trim(concat_ws('', ${cells})) = '' AND (${RAW} IS NULL OR translate(${RAW}, ${quoteString(` "\r\n${delimiter}`)}, '') = '')`;
  return [
    "CASE",
    header ? `WHEN ${equals(header)} THEN 'header'` : "",
    titles.length > 0 ? `WHEN ${titles.map(equals).join(" OR ")} THEN 'title'` : "",
    `WHEN ${keepEmptyRows ? `${RAW} IS NOT NULL AND ` : ""}${blank} THEN 'blank'`,
    `WHEN ${RAW} IS NOT NULL THEN 'wrong' ELSE 'data' END`,
  ].join(" ");
}

export interface Totals {
  readonly skipped: number;
  readonly repeatsHeader: boolean;
  readonly otherHeader: string | null;
  readonly wrong: { uri: string; text: string } | null;
  /** A file with a cell that its column's declared type cannot hold. */
  readonly misfit: string | null;
  readonly readings: (number | null)[];
}

export function profileSql(
  view: string,
  cells: readonly string[],
  kind: string,
  { profiles, layout, nulls }: CsvScan,
): string {
  const records = `SELECT *, input_file_name() AS sparkverb_uri, ${kind} AS sparkverb_kind,
    struct(input_file_block_start(), monotonically_increasing_id()) AS sparkverb_place FROM ${view}`;
  const count = (kinds: string): string => `count_if(sparkverb_kind IN (${kinds}))`;
  const readings = profiles.map(
    ({ index, readings }) =>
      `bit_and(IF(sparkverb_kind = 'data', ${readingsSql(cells[index] as string, readings, nulls)}, NULL)) AS r${index}`,
  );
  const byFile = `SELECT sparkverb_uri AS uri, ${count("'header'")} AS headers, ${count("'title'")} AS titles,
    ${count("'title', 'blank'")} AS skipped, ${count("'data', 'wrong'")} AS others,
    min_by(${RAW}, IF(sparkverb_kind = 'wrong', sparkverb_place, NULL)) AS wrong, ${readings.join(", ")} FROM (${records}) GROUP BY sparkverb_uri`;
  const unfit = profiles.flatMap((profile) => misfitSql(`r${profile.index}`, profile.declared));
  return `SELECT coalesce(sum(skipped), 0) AS skipped, bool_or(headers > 1) AS repeatsHeader,
    min(IF(others > 0 AND (headers < ${layout.header ? 1 : 0} OR titles < ${titlesOf(layout).length}), uri, NULL)) AS otherHeader,
    min(IF(wrong IS NULL, NULL, named_struct('uri', uri, 'text', wrong))) AS wrong,
    min(IF(array_contains(array(${["false", ...unfit]}), true), uri, NULL)) AS misfit,
    array(${profiles.map(({ index }) => `bit_and(r${index})`)}) AS readings FROM (${byFile})`;
}
