import type { Settings } from "../connect/settings.js";
import type { LocalServer } from "../local/index.js";
import type { Plan } from "../plan/plan.js";
import type { Session } from "../session/session.js";
import { Table } from "../table/table.js";

/** What every part of `Spark` stands on. */
export class SparkBase {
  /** @internal */
  declare readonly session: Session;
  readonly #server: LocalServer | undefined;

  /** @internal */
  constructor(session: Session, server: LocalServer | undefined) {
    Object.defineProperty(this, "session", { value: session });
    this.#server = server;
  }

  /** The server's version, such as "4.3.0". */
  get version(): string {
    return this.session.client.version;
  }

  /** The web UI of the embedded Spark, when it is on. */
  get uiUrl(): string | undefined {
    return this.#server?.uiUrl;
  }

  /** The settings of this Spark session. */
  get config(): Settings {
    return this.session.client.config;
  }

  /** Releases the Spark session, and stops a server that `connect` started. */
  async close(): Promise<void> {
    await this.session.close();
    await this.#server?.stop();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.close();
  }

  /** @internal A plan as a table of this connection. */
  tableOf<T>(plan: Plan): T {
    return new Table(plan, this.session) as T;
  }
}
