import { type RecordBatch, RecordBatchReader, type Schema, Table } from "apache-arrow";

/** Joins the streams that Spark sends for a result into one table. This module loads apache-arrow: import it lazily. */
export async function toArrowTable(streams: AsyncIterable<{ data: Uint8Array }>): Promise<Table> {
  let schema: Schema | undefined;
  const batches: RecordBatch[] = [];
  // Each is read while the next is on its way.
  for await (const { data } of streams) {
    const reader = RecordBatchReader.from(data).open();
    schema ??= reader.schema;
    batches.push(...reader.readAll());
  }
  return schema ? new Table(schema, batches) : new Table();
}
