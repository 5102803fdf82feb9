import { sqlRelation } from "../../connect/messages.js";
import type { RunOptions } from "../../connect/options.js";
import { SparkverbError, showValue } from "../../errors.js";
import { namesOf } from "../../plan/names.js";
import type { Plan } from "../../plan/plan.js";
import type { Session } from "../../session/session.js";
import { quoteName } from "../../sql/quote.js";
import { typeToSql } from "../../types/ddl.js";
import type { Field, SparkType } from "../../types/spark-type.js";
import { isMissingTable, tableSql } from "../catalog.js";
import { type Cluster, inputFiles } from "../cluster/cluster.js";
import type { TableWriteOptions } from "../option-types.js";
import { asList, checkOptions, INSERT, runOptions, TABLE_WRITE, toSparkOptions } from "../options.js";
import { requireColumns } from "../text/columns.js";
import { explainWrite, runWrite, withSql } from "./operation.js";
import { refuseIfRead } from "./overwrite.js";

export async function saveTable(session: Session, plan: Plan, name: string, options: TableWriteOptions): Promise<void> {
  const call = "write.table()";
  checkOptions(options, TABLE_WRITE, call);
  const { mode, format, partitionBy, bucketBy } = options;
  requireColumns(
    [partitionBy, bucketBy?.columns, bucketBy?.sortBy].flatMap(asList),
    namesOf(plan.fields),
    `${call}: the table`,
  );
  const table = tableSql(name, call);
  const cluster = { client: session.client, run: runOptions(options) };
  const existing =
    mode === "append" || mode === "overwrite"
      ? await fieldsOfTable(cluster, table).catch((error) =>
          isMissingTable(error) ? undefined : Promise.reject(error),
        )
      : undefined;
  // An insert follows the table's own format and partitioning, which Spark would otherwise want repeated.
  if (existing && mode === "append" && !(format || partitionBy || bucketBy || options.options))
    return insertInto(session, plan, name, cluster.run);
  await withSql(session, plan, options, async (sql) => {
    if (existing && mode === "overwrite") await guardTable(session, plan, cluster, table);
    if (existing && mode === "append") checkFit(await cluster.client.schema(sql, cluster.run), existing, table);
    await runWrite(cluster, {
      sql,
      target: `the table ${table}`,
      table,
      format,
      mode,
      partitionBy,
      bucketBy,
      options: toSparkOptions(options.options),
    });
  });
}

export async function insertInto(
  session: Session,
  plan: Plan,
  name: string,
  options: RunOptions & { overwrite?: boolean },
): Promise<void> {
  checkOptions(options, INSERT, "write.insertInto()");
  const table = tableSql(name, "write.insertInto()");
  await withSql(session, plan, options, async (sql, cluster) => {
    const [given, stored] = await Promise.all([cluster.client.schema(sql, cluster.run), fieldsOfTable(cluster, table)]);
    checkFit(given, stored, table);
    if (options.overwrite) await guardTable(session, plan, cluster, table);
    const columns = given.map((field) => quoteName(field.name)).join(", ");
    try {
      await cluster.client.statement(
        `INSERT ${options.overwrite ? "OVERWRITE" : "INTO"} ${table} (${columns})\nSELECT * FROM (\n${sql}\n)`,
        cluster.run,
      );
    } catch (error) {
      throw explainWrite(error, `the table ${table}`);
    }
  });
}

export const fieldsOfTable = ({ client, run }: Cluster, table: string): Promise<Field[]> =>
  client.schema(`SELECT * FROM ${table}`, run);

async function guardTable(session: Session, plan: Plan, cluster: Cluster, table: string): Promise<void> {
  await refuseIfRead(
    session,
    plan,
    cluster,
    `the table ${table}`,
    await inputFiles(cluster, sqlRelation(`SELECT * FROM ${table}`)),
  );
}

/** Spark would cut 1.5 to 1, or a timestamp to its day, without a word. */
function isCut(given: SparkType, stored: SparkType): boolean {
  const hasFraction =
    given.kind === "double" || given.kind === "float" || (given.kind === "decimal" && given.scale > 0);
  return (hasFraction && stored.kind.endsWith("int")) || (given.kind.startsWith("timestamp") && stored.kind === "date");
}

/** Checks, by name, that a table has a column for each one given. */
export function checkFit(given: readonly Field[], stored: readonly Field[], table: string): void {
  for (const { name, type } of given) {
    const column = stored.find((field) => field.name.toLowerCase() === name.toLowerCase());
    if (!column) requireColumns([name], namesOf(stored), `The table ${table}`);
    else if (isCut(type, column.type)) {
      const types = `is ${typeToSql(type)}, but the table ${table} holds ${typeToSql(column.type)}`;
      throw new SparkverbError(
        "TYPE_MISMATCH",
        `Column ${showValue(name)} ${types}, which would cut its values short. Cast it first.`,
      );
    }
  }
}
