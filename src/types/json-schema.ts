import { typeToSql } from "./ddl.js";
import type { Field, SparkType } from "./spark-type.js";

const JSON_NAMES: Partial<Record<SparkType["kind"], string>> = {
  tinyint: "byte",
  smallint: "short",
  int: "integer",
  bigint: "long",
};

/** Columns in the JSON form that Spark's `DataType.fromJson` reads, all nullable. Unlike DDL it can name an ML vector. */
export function fieldsToJson(fields: readonly Field[]): string {
  return JSON.stringify(toJson({ kind: "struct", fields }));
}

function toJson(type: SparkType): unknown {
  switch (type.kind) {
    case "array":
      return { type: "array", elementType: toJson(type.element), containsNull: true };
    case "map":
      return { type: "map", keyType: toJson(type.key), valueType: toJson(type.value), valueContainsNull: true };
    case "struct":
      return {
        type: "struct",
        fields: type.fields.map(({ name, type }) => ({ name, type: toJson(type), nullable: true, metadata: {} })),
      };
    case "vector":
      return {
        type: "udt",
        class: "org.apache.spark.ml.linalg.VectorUDT",
        pyClass: "pyspark.ml.linalg.VectorUDT",
        sqlType: { type: "struct", fields: [] },
      };
    default:
      return JSON_NAMES[type.kind] ?? typeToSql(type).toLowerCase();
  }
}
