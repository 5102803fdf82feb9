import { showValue } from "../../errors.js";
import type { RowSchema } from "../../types/zod.js";
import type { CsvReadOptions } from "../option-types.js";
import { declaredTypes, misfit, misfits, type Profile, requireColumns, startingReadings } from "./columns.js";
import { csvNullMarkers, type NullMarkers } from "./convert.js";
import type { CsvLayout } from "./csv-layout.js";
import { CsvParser, type CsvRecord, isBlank } from "./csv-records.js";
import { type ByteSource, decodeText, malformed } from "./encoding.js";
import { narrow, Reading } from "./shapes.js";

export type CsvOptions = CsvReadOptions & { schema?: RowSchema | undefined; columns?: readonly string[] | undefined };

/** A profile that grows as cells are read. `index` is the column's place in the file. */
export type CsvProfile = Profile & { readings: number; readonly index: number };

/** Checks a file's records against its layout, and profiles its columns on the way. */
export class CsvScan {
  readonly profiles: CsvProfile[];
  readonly nulls: NullMarkers;

  constructor(
    readonly layout: CsvLayout,
    private readonly file: string,
    private readonly options: CsvOptions,
  ) {
    const { names } = layout;
    const declared = declaredTypes(options);
    requireColumns([...Object.keys(options.types ?? {}), ...(options.columns ?? [])], names, file);
    this.nulls = csvNullMarkers(options.nulls, layout.quotesAll);
    this.profiles = (options.columns ?? names).map((name, place) => ({
      name,
      index: options.columns ? names.indexOf(name) : place,
      readings: startingReadings(options),
      declared: declared.get(name),
    }));
  }

  /** The cells of the data rows among these records, a column at a time. */
  take(records: readonly CsvRecord[]): (string | null)[][] {
    const rows = records.filter((record) => this.#isData(record));
    return this.profiles.map((profile) => {
      const cells = rows.map((row) => row.cells[profile.index] as string | null);
      let previous: string | null | undefined;
      for (const [at, cell] of cells.entries()) {
        if (cell === previous) continue;
        previous = cell;
        profile.readings = narrow(profile.readings, cell, this.nulls.typed);
        if (misfits(profile.readings, profile.declared))
          throw misfit(this.file, (rows[at] as CsvRecord).line, profile, cell);
      }
      const { lineEnd } = this.layout;
      return lineEnd === "\n" ? cells : cells.map((cell) => cell?.replaceAll(lineEnd, "\n") ?? null);
    });
  }

  async *read(source: ByteSource): AsyncGenerator<(string | null)[][]> {
    const parser = new CsvParser(this.layout, this.file);
    for await (const text of decodeText(source, this.options.encoding)) yield this.take(parser.write(text));
    yield this.take(parser.end());
  }

  /** The profiles, less that of the empty column that a delimiter at the end of each line makes. */
  columns(): CsvProfile[] {
    const { trailingDelimiter, names } = this.layout;
    return this.profiles.filter(
      ({ index, readings }) => !(trailingDelimiter && index === names.length - 1 && readings & Reading.absent),
    );
  }

  #isData({ cells, line, raw }: CsvRecord): boolean {
    const { preamble, names, delimiter } = this.layout;
    if (line <= (preamble.at(-1)?.line ?? 0)) return false;
    if (isBlank(cells)) return this.options.keepEmptyRows === true && cells.length === names.length && /[^ ]/.test(raw);
    if (cells.length === names.length) return true;
    throw malformed(this.file, line, wrongWidth(raw, names.length, delimiter, cells.length));
  }
}

export function wrongWidth(raw: string, columns: number, delimiter: string, cells?: number): string {
  const count = cells === undefined ? "another number of cells" : `${cells} ${cells === 1 ? "cell" : "cells"}`;
  return `${showValue(raw.trimEnd())} has ${count}, but the table has ${columns}, separated by ${showValue(delimiter)}. Mend the row, or set delimiter or skipLines if the layout was misjudged.`;
}
