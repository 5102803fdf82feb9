import { RecordBatchReader, Table } from "apache-arrow";

/** The streams that Spark sent for a result, as one Arrow table. This module loads apache-arrow: import it lazily. */
export function toArrowTable(ipcs: readonly Uint8Array[]): Table {
  const readers = ipcs.map((ipc) => RecordBatchReader.from(ipc).open());
  const schema = readers[0]?.schema;
  if (!schema) return new Table();
  const batches = readers.flatMap((reader) => reader.readAll());
  return new Table(schema, batches);
}
