import type { Field } from "../../types/spark-type.js";
import type { CsvReadOptions } from "../option-types.js";
import { scanOfFile } from "../text/csv-rows.js";
import { JsonScan } from "../text/json-rows.js";
import type { LocalFile } from "./local-file.js";

/** The columns that `copyFileTo` would give, with no server. Text is read to the end; Parquet and Arrow declare theirs. */
export async function fieldsOfFile(file: LocalFile, options: CsvReadOptions): Promise<readonly Field[]> {
  switch (file.format) {
    case "parquet":
      return (await import("./read-parquet.js")).withParquet(file, undefined, async ({ fields }) => fields);
    case "arrow": {
      const [{ withArrow }, { fieldsFromArrow }] = await Promise.all([
        import("./read-arrow.js"),
        import("../../upload/arrow-types.js"),
      ]);
      return withArrow(file, undefined, async (batches) => {
        for await (const { schema } of batches) return fieldsFromArrow(schema.fields);
        return [];
      });
    }
    case "json":
    case "jsonl": {
      const scan = new JsonScan(file.name, options);
      for await (const _ of scan.read(file));
      return scan.columns().map(({ parsed, text }) => text?.field ?? parsed);
    }
    default: {
      const scan = await scanOfFile(file, options);
      for await (const _ of scan.read(file));
      return scan.columns().map(({ field }) => field);
    }
  }
}
