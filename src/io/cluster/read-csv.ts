import { SparkverbError, showValue } from "../../errors.js";
import { quoteName } from "../../sql/quote.js";
import type { Field } from "../../types/spark-type.js";
import { toSparkOptions } from "../options.js";
import { decideColumns, misfits } from "../text/columns.js";
import { convertSql } from "../text/convert.js";
import { type CsvLayout, sampleRecords, sniffCsv } from "../text/csv-layout.js";
import { type CsvOptions, CsvScan, wrongWidth } from "../text/csv-rows.js";
import { isWide, malformed } from "../text/encoding.js";
import { narrow } from "../text/shapes.js";
import { type Cluster, type DataSource, queryRows, type Readable, withView } from "./cluster.js";
import { cellName, cellsSql, kindSql, profileSql, quoteChecks, RAW, type Totals } from "./csv-sql.js";
import { clusterFile, findLine, linesOf, sampleFiles, type TextFiles } from "./lines.js";
import { showUri } from "./paths.js";
import { allowEncoding, surveyLines } from "./survey.js";

/** Spark reads this marker and unquoted empty cells as null, which leaves `""` to be the empty text. */
const NEVER_WRITTEN = "\uE000sparkverb\uE000";

/**
 * Spark's reader cuts the files into text cells. A sample gives the layout; then one pass over all lines settles the
 * encoding and whether the files can be split, and one over all cells checks the rows and settles the types.
 */
export async function readCsv(files: TextFiles, options: CsvOptions): Promise<Readable> {
  const { cluster, paths } = files;
  const { scan, name, survey } = await withView(cluster, linesOf(files), async (lines) => {
    const sample = await sampleFiles(files, lines, options.encoding);
    const scan = new CsvScan(sniffCsv(sample, options), sample.name, options);
    scan.take(sampleRecords(sample, scan.layout));
    return {
      scan,
      name: sample.name,
      survey: await surveyLines(cluster, lines, sample.encoding, quoteChecks(scan.layout)),
    };
  });
  const { layout } = scan;

  /** Has the client's reader go through one file, and throw at what is wrong with it. */
  const recheck = async (uri: string): Promise<void> => {
    const file = clusterFile(cluster, uri);
    for await (const _ of new CsvScan(layout, file.name, options).read(file));
  };
  if (survey.found.opens && survey.found.unpaired) await recheck(survey.found.unpaired);

  await allowEncoding(cluster, survey.encoding);
  // Read by lines, a row of tabs counts as blank.
  const keepsTabs = options.keepEmptyRows === true && layout.delimiter === "\t";
  const multiLine = isWide(survey.encoding) || Boolean(survey.found.opens) || keepsTabs;
  const cells = cellsSql(layout, multiLine);
  const source = (strict: boolean, header: boolean): DataSource => ({
    format: "csv",
    paths,
    schema: [...cells.map((_, index) => cellName(index)), ...(strict ? [] : [RAW])]
      .map((cell) => `${cell} STRING`)
      .join(", "),
    options: toSparkOptions(files.listing, dialectOptions(layout), {
      encoding: survey.encoding,
      multiLine,
      header,
      mode: strict ? "FAILFAST" : "PERMISSIVE",
      columnNameOfCorruptRecord: RAW,
    }),
  });

  const kind = kindSql(layout, cells, options);
  const [[totals], fields] = (await withView(cluster, source(false, false), (view) =>
    Promise.all([
      queryRows(cluster, profileSql(view, cells, kind, scan)),
      cluster.client.schema(`SELECT * FROM ${view}`, cluster.run),
    ]),
  )) as [[Totals], Field[]];
  await refuseMalformed(cluster, totals, layout, name, multiLine, recheck);
  // With nothing to pass over but each file's first line, Spark needs no filter and parses only the columns in use.
  const strict = totals.skipped === 0;
  const headerIsFirst =
    layout.header !== undefined && layout.preamble.every((record) => record === layout.header || !record.raw.trim());
  for (const [at, profile] of scan.profiles.entries()) {
    profile.readings &= totals.readings[at] ?? -1;
    if (headerIsFirst && totals.repeatsHeader) {
      profile.readings = narrow(profile.readings, layout.header?.cells[at] ?? null, scan.nulls.typed);
    }
  }
  if (totals.misfit) await recheck(totals.misfit);
  const unfit = scan.profiles.find(({ readings, declared }) => misfits(readings, declared));
  if (unfit) {
    throw new SparkverbError(
      "MALFORMED_FILE",
      `The files of ${paths.join(", ")} write column ${showValue(unfit.name)} in ways that disagree. Read them apart.`,
    );
  }

  const columns = decideColumns(scan.columns(), name, layout.delimiter);
  const fromFolders = fields.slice(cells.length + 1).filter((field) => !layout.names.includes(field.name));
  const select = [
    ...columns.map(
      (column, at) => `${convertSql(cells[at] as string, column, scan.nulls)} AS ${quoteName(column.name)}`,
    ),
    ...fromFolders.map((field) => quoteName(field.name)),
  ].join(", ");
  const filter = strict
    ? ""
    : ` WHERE CASE ${kind} WHEN 'data' THEN true WHEN 'header' THEN ${headerIsFirst} WHEN 'wrong' THEN raise_error('The file has changed. Malformed row: ' || ${RAW}) ELSE false END`;
  return {
    fields: [...columns.map(({ field }) => field), ...fromFolders],
    create: (target, now) =>
      withView(now, source(strict, headerIsFirst), (view) =>
        now.client.createView(target, `SELECT ${select} FROM ${view}${filter}`, now.run),
      ),
  };
}

async function refuseMalformed(
  cluster: Cluster,
  totals: Totals,
  layout: CsvLayout,
  name: string,
  multiLine: boolean,
  recheck: (uri: string) => Promise<void>,
): Promise<void> {
  if (totals.otherHeader) {
    const header = showValue(layout.header?.raw.trim());
    throw new SparkverbError(
      "SCHEMA_MISMATCH",
      `${showUri(totals.otherHeader)} does not start as ${name} does, with the header ${header}. Read them apart and join them with bindRows, which matches columns by name.`,
    );
  }
  if (totals.wrong) {
    const { uri, text } = totals.wrong;
    const line = multiLine ? undefined : await findLine(cluster, uri, text);
    if (line === undefined) await recheck(uri);
    const problem = wrongWidth(text, layout.names.length, layout.delimiter);
    throw line
      ? malformed(showUri(uri), line, problem)
      : new SparkverbError("MALFORMED_FILE", `${showUri(uri)}: ${problem}`);
  }
}

function dialectOptions({ delimiter, quote, escape: escapeWith, padded, comment }: CsvLayout): Record<string, string> {
  return toSparkOptions({
    sep: delimiter.replaceAll("\\", "\\\\"),
    quote,
    escape: escapeWith,
    comment,
    ignoreLeadingWhiteSpace: padded,
    nullValue: NEVER_WRITTEN,
  });
}
