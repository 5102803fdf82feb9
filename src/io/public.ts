export type { Catalog, ColumnDescription, TableDescription, TableListing } from "./catalog.js";
export type {
  CollectToFileOptions,
  CopyFileOptions,
  CsvReadOptions,
  JdbcReadOptions,
  JdbcWriteOptions,
  SaveMode,
  TableWriteOptions,
} from "./option-types.js";
export type { Reader } from "./reader.js";
export type { Writer } from "./writer.js";
