import { invalid } from "../expr/arguments.js";
import type { Session } from "../session/session.js";
import type { StreamQuery, WaitOptions } from "./query.js";

/** The running queries of a Spark session. */
export class Streams {
  readonly #session: Session;

  /** @internal */
  constructor(session: Session) {
    this.#session = session;
  }

  /** The queries that are running. */
  async list(options: WaitOptions = {}): Promise<StreamQuery[]> {
    const { StreamQuery, waitOptions } = await import("./query.js");
    const value = { command: { case: "active", value: true } } as const;
    const responses = await this.#session.client.command(
      { commandType: { case: "streamingQueryManagerCommand", value } },
      waitOptions("streams.list", options),
    );
    return responses.flatMap(({ responseType }) => {
      const result =
        responseType.case === "streamingQueryManagerCommandResult" ? responseType.value.resultType : undefined;
      return result?.case === "active"
        ? result.value.activeQueries.map((each) => new StreamQuery(this.#session, each))
        : [];
    });
  }

  /** The running query with this name or id, if there is one. */
  async find(nameOrId: string, options: WaitOptions = {}): Promise<StreamQuery | undefined> {
    if (typeof nameOrId !== "string") throw invalid("streams.find", "expected a query's name or id", nameOrId);
    return (await this.list(options)).find(({ name, id }) => name === nameOrId || id === nameOrId);
  }
}
