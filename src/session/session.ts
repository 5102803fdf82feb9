import type { WorkerOptions } from "../apply/options.js";
import { createDecoder } from "../arrow/decode.js";
import { captureCallSite } from "../connect/call-site.js";
import type { Batch, QueryOptions, SparkClient } from "../connect/client.js";
import type { RunOptions } from "../connect/options.js";
import { SparkverbError } from "../errors.js";
import { locationOf } from "../plan/origin.js";
import type { Plan } from "../plan/plan.js";
import { type Compiled, compile } from "../sql/compile.js";
import type { Row } from "../types/spark-type.js";
import { ViewKeeper } from "./view-keeper.js";

type Translator = (error: SparkverbError) => Promise<SparkverbError | undefined>;

/** Adds to a server's error the verb that wrote the SQL it blames. */
function traceToVerb(error: SparkverbError, compiled: Compiled): void {
  const origin = error.position && error.sql === compiled.sql ? compiled.originAt(error.position.start) : undefined;
  if (!origin) return;
  const location = locationOf(origin);
  error.origin = { verb: origin.verb, location };
  error.message += `\nIn ${origin.verb}()${location ? `, called at ${location}` : ""}`;
}

/** Runs plans on one connection. */
export class Session {
  readonly client: SparkClient;
  readonly views: ViewKeeper = new ViewKeeper(this);
  /** Plans that something on the server reads by itself, such as a registered name: their views must stay. */
  readonly pinned = new Map<string, Plan>();
  workerOptions: WorkerOptions = {};
  readonly #running = new Set<{ plan: Plan }>();
  readonly #translators: Translator[] = [];
  readonly #cleanups: (() => void | Promise<void>)[] = [];
  #closing: Promise<void> | undefined;

  constructor(client: SparkClient) {
    this.client = client;
  }

  get isClosed(): boolean {
    return this.#closing !== undefined;
  }

  /** Creates the plan's views and gives its SQL. The caller keeps the plan reachable while that runs, as `run` does. */
  async prepare(plan: Plan, options: RunOptions = {}): Promise<string> {
    return await this.run(plan, options, async (sql) => sql);
  }

  /** Does something with the plan's SQL, keeping its views alive meanwhile and explaining its errors. */
  async run<T>(plan: Plan, options: RunOptions, action: (sql: string) => Promise<T>): Promise<T> {
    const [compiled, hold, fromCaller] = [compile(plan), { plan }, captureCallSite()];
    this.#running.add(hold);
    try {
      await this.#ready(plan, compiled, options);
      return await action(compiled.sql);
    } catch (error) {
      throw fromCaller(await this.translate(error, compiled));
    } finally {
      this.#running.delete(hold);
    }
  }

  /** The plan's result, as Arrow batches. */
  async *batches(plan: Plan, options: RunOptions = {}): AsyncGenerator<Batch, void> {
    if (plan.streaming) {
      throw new SparkverbError(
        "UNSUPPORTED_ON_STREAM",
        "A stream has no last row, so it cannot be collected or counted. Read it with for await over writeStream.batches(), or start another sink of writeStream.",
      );
    }
    const [compiled, hold, fromCaller] = [compile(plan), { plan }, captureCallSite()];
    this.#running.add(hold);
    try {
      await this.#ready(plan, compiled, options);
      yield* this.client.query(compiled.sql, options);
    } catch (error) {
      throw fromCaller(await this.translate(error, compiled));
    } finally {
      this.#running.delete(hold);
    }
  }

  async #ready(plan: Plan, { sql }: Compiled, options: RunOptions): Promise<void> {
    // Values are escaped against this, but a name cannot be.
    if (this.client.config.refused.has("spark.sql.variable.substitute") && /`[^`]*\$\{/.test(sql)) {
      throw new SparkverbError(
        "INVALID_ARGUMENT",
        "A name in this query holds a dollar sign and a brace, which this server insists on reading as a variable. Use another name.",
        { sql },
      );
    }
    await this.views.createAll(plan, options);
  }

  /** The rows of a small query. */
  async rows(sql: string, options: QueryOptions = {}): Promise<Row[]> {
    const [decoder, rows] = [createDecoder(), [] as Row[]];
    for await (const { data } of this.client.query(sql, options)) decoder.rows(data, rows);
    return rows;
  }

  /** Lets a feature restate the server errors that it understands better. */
  translateErrors(translator: Translator): void {
    this.#translators.push(translator);
  }

  async translate(error: unknown, compiled?: Compiled): Promise<unknown> {
    if (!(error instanceof SparkverbError)) return error;
    for (const translator of this.#translators) {
      const better = await translator(error);
      if (better) return better;
    }
    if (compiled) traceToVerb(error, compiled);
    return error;
  }

  /** Runs before the connection closes, latest first. */
  onClose(cleanup: () => void | Promise<void>): void {
    this.#cleanups.push(cleanup);
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    // A cleanup that fails must not keep the session open; the server frees the rest with it.
    for (const cleanup of this.#cleanups.toReversed()) await Promise.allSettled([(async () => cleanup())()]);
    await this.client.close();
  }
}
