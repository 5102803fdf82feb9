import type { RelationInit } from "../connect/messages.js";
import { sqlRelation } from "../connect/messages.js";
import { checkRunOptions, type RunOptions } from "../connect/options.js";
import { Scope, within } from "../connect/scope.js";
import { SparkverbError } from "../errors.js";
import { checkNames, namesOf } from "../plan/names.js";
import type { Plan } from "../plan/plan.js";
import { viewOf } from "../plan/walk.js";
import type { Session } from "../session/session.js";
import { register } from "../session/storage.js";
import { defineView } from "../session/views.js";
import type { Field } from "../types/spark-type.js";
import { type Chunk, type Piece, toChunks } from "./chunks.js";
import { JsInput } from "./js-input.js";
import { checkUploadOptions, type UploadOptions } from "./options.js";
import { type Batch, toPieces } from "./source.js";
import { localRelation, Stage } from "./stage.js";
import { partitionedSql, unionSql } from "./union-sql.js";

export type { Batch } from "./source.js";

/** Up to here one task is quicker than several, and a single partition needs no shuffle. */
const ONE_PARTITION_ROWS = 50_000;

export interface UploadSettings extends UploadOptions {
  /** The public method, for messages. */
  caller?: string;
  /** A word for the view's name. */
  hint?: string;
  /** What `showQuery()` says of the view, in place of the number of rows. */
  comment?: string;
}

/** Sends batches now, and gives a plan that reads them in order. Without `fields`, types are inferred from all rows. */
export async function upload(
  session: Session,
  batches: AsyncIterable<Batch> | Iterable<Batch>,
  {
    fields,
    ticks = false,
    ...settings
  }: UploadSettings & { fields?: readonly Field[] | undefined; ticks?: boolean } = {},
): Promise<Plan> {
  return await uploadPieces(session, toPieces(batches, new JsInput(fields, ticks)), settings);
}

export async function uploadPieces(
  session: Session,
  pieces: AsyncIterable<Piece>,
  settings: UploadSettings,
): Promise<Plan> {
  const { caller = "copyTo", name, tags, onProgress } = settings;
  checkRunOptions({ ...settings, onProgress: onProgress as () => void });
  checkUploadOptions(caller, settings);
  const scope = new Scope({ signal: settings.signal, timeout: settings.timeout });
  // Requests are left to finish after an abort, so that no view can appear once the others have been dropped.
  const options: RunOptions = { tags };
  const stage = new Stage(session.client, options);
  const chunks = toChunks(pieces);
  const sent = { rows: 0, bytes: 0 };
  const reportOn =
    ({ rows, ipc: { length } }: Chunk) =>
    () => {
      [sent.rows, sent.bytes] = [sent.rows + rows, sent.bytes + length];
      if (!scope.signal.aborted) onProgress?.({ ...sent });
    };
  let plan: Plan | undefined;

  async function send(): Promise<Plan> {
    for (;;) {
      const chunk = (await within(chunks.next(), scope.signal)).value as Chunk;
      checkColumns(caller, chunk);
      const isOnly = chunk.isLast && stage.parts.length === 0 && (settings.partitions ?? 1) === 1;
      if (!isOnly) await stage.add(chunk, reportOn(chunk));
      if (!chunk.isLast) continue;
      await stage.finish();
      scope.signal.throwIfAborted();
      const rows = isOnly ? chunk.rows : sent.rows;
      const relation = isOnly ? localRelation(chunk) : stagedRelation(stage, chunk.fields, settings.partitions);
      const isSingle = (settings.partitions ?? (isOnly && rows <= ONE_PARTITION_ROWS ? 1 : 0)) === 1;
      plan = viewOfRelation([isSingle ? inOnePartition(relation) : relation], chunk.fields, rows, settings);
      await session.prepare(plan, options);
      if (isOnly) reportOn(chunk)();
      scope.signal.throwIfAborted();
      if (name !== undefined) await register(session, plan, name, options);
      return plan;
    }
  }

  async function sendOrUndo(): Promise<Plan> {
    try {
      return await send();
    } catch (error) {
      // This closes the source, though a stalled one only once it moves again.
      chunks.return(undefined).catch(() => {});
      const view = plan && viewOf(plan);
      if (view) await Promise.allSettled([session.views.dispose(view)]);
      throw error;
    } finally {
      await stage.clear();
    }
  }

  try {
    return await within(sendOrUndo(), scope.signal);
  } finally {
    scope.end();
  }
}

function checkColumns(caller: string, { fields, isLast }: Chunk): void {
  checkNames(caller, namesOf(fields));
  if (fields.length > 0 || !isLast) return;
  throw new SparkverbError(
    "INVALID_ARGUMENT",
    `${caller}(): the data has no rows, or no columns, to infer types from. Give a schema, such as { schema: z.object({ x: z.number() }) }.`,
  );
}

function stagedRelation({ parts }: Stage, fields: readonly Field[], partitions = 1): RelationInit {
  const sql = unionSql(parts, fields);
  return sqlRelation(partitions > 1 ? partitionedSql(sql, fields, partitions) : sql);
}

const inOnePartition = (input: RelationInit): RelationInit => ({
  relType: { case: "repartition", value: { input, numPartitions: 1, shuffle: false } },
});

/** The definition lives as long as the table, so it takes the relation out of `pending` and lets the data go. */
function viewOfRelation(
  pending: RelationInit[],
  fields: readonly Field[],
  rows: number,
  settings: UploadSettings,
): Plan {
  const { hint = "upload", comment = `${rows} ${rows === 1 ? "row" : "rows"} from the client`, name: alias } = settings;
  let ownName: string | undefined;
  return defineView({
    hint,
    fields,
    comment,
    async create({ session, name, tags }) {
      ownName = name;
      await session.client.createView(name, pending.pop() as RelationInit, { tags });
    },
    // The alias holds the data too. It goes unless another table has taken it since.
    async release({ client, pinned }) {
      const key = `view ${alias?.toLowerCase()}`;
      const holder = pinned.get(key);
      if (alias === undefined || !holder || viewOf(holder)?.name !== ownName) return;
      pinned.delete(key);
      await client.dropView(alias);
    },
  });
}
