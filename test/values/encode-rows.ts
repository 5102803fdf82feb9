import { batchOf, type EncodeOptions, valuesOfRows } from "../../src/arrow/encode.js";
import { toArrowFields } from "../../src/arrow/schema.js";
import { writeStream } from "../../src/arrow/write-ipc.js";
import type { Field } from "../../src/types/spark-type.js";

/** Rows as a whole Arrow IPC stream. */
export function encodeRows(rows: unknown[], fields: readonly Field[], options: EncodeOptions = {}): Uint8Array {
  return writeStream(toArrowFields(fields), batchOf(valuesOfRows(rows, fields, options), rows.length, fields, options));
}
