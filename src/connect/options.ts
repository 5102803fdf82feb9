import { SparkverbError, showValue } from "../errors.js";
import { isRecord } from "../types/js-value.js";
import { checkOptionNames } from "../types/option-names.js";

/** How far Spark has come with a query. The totals grow as Spark plans further stages. */
export interface Progress {
  totalTasks: number;
  completedTasks: number;
  runningTasks: number;
  totalStages: number;
  completedStages: number;
  bytesRead: number;
}

/** A query or command that has ended. */
export interface QueryEvent {
  /** The SQL that ran or that fed the command, when there is any. */
  sql: string | undefined;
  durationMs: number;
  /** Rows that reached the client. */
  rowCount: number;
  tags: readonly string[];
  /** The id under which Spark's UI and log list it. */
  operationId: string;
  /** Why it failed, if it did. */
  error: SparkverbError | undefined;
}

/** Options of every call that runs something on Spark. */
export interface RunOptions {
  /** Stops the job on the server, and fails the call with `ABORTED`. */
  signal?: AbortSignal | undefined;
  /** Milliseconds until the job is stopped and the call fails with `TIMEOUT`. */
  timeout?: number | undefined;
  /** Called as tasks finish, on Spark 4.0 and later. It replaces the progress bar. */
  onProgress?: ((progress: Progress) => void) | undefined;
  /** Names by which `spark.interrupt({ tag })` finds the job. */
  tags?: readonly string[] | undefined;
}

/** Certificates and keys, as PEM text. */
export interface TlsOptions {
  /** The authorities to trust, in place of Node's own. */
  ca?: string | Uint8Array | undefined;
  /** The client's certificate chain. */
  cert?: string | Uint8Array | undefined;
  /** The private key of `cert`. */
  key?: string | Uint8Array | undefined;
  /** The name on the server's certificate, when it is not the URL's host. */
  serverName?: string | undefined;
}

/** How to reach a server, and what applies to everything run on it. */
export interface ClientOptions {
  /** A bearer token, or a function that gives one. It is asked again each minute, and when the server refuses. */
  token?: string | (() => string | Promise<string>) | undefined;
  /** Turns TLS on, with a private authority or a client certificate. */
  tls?: TlsOptions | undefined;
  /** Extra headers for every request. */
  headers?: Readonly<Record<string, string>> | undefined;
  /** Spark settings. */
  config?: Readonly<Record<string, string | number | boolean>> | undefined;
  /** The zone in which Spark reads and prints timestamps. The default is `"UTC"`. */
  timeZone?: string | undefined;
  /** Milliseconds that the address has to answer. The default is 8,000. */
  connectTimeout?: number | undefined;
  /** Milliseconds for which a lost connection is tried again. The default is 30,000. */
  retryTimeout?: number | undefined;
  /** Tags for every job. */
  tags?: readonly string[] | undefined;
  /** Whether to draw a bar on stderr for work that takes over a second. The default: when stderr is a terminal. */
  progressBar?: boolean | undefined;
  /** Called after each query and command. The channel `sparkverb:query` of `diagnostics_channel` gets the same. */
  onQuery?: ((event: QueryEvent) => void) | undefined;
  /** Gives up connecting. */
  signal?: AbortSignal | undefined;
}

type Rule = readonly [expected: string, accepts: (value: unknown) => boolean];

/** Node's timers take no more. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const isText = (value: unknown): value is string => typeof value === "string" && value !== "";
const recordOf = (types: string[]) => (value: unknown) =>
  isRecord(value) && Object.values(value).every((each) => types.includes(typeof each));

const TEXT: Rule = ["text", isText];
const FUNCTION: Rule = ["a function", (value) => typeof value === "function"];
const PEM: Rule = ["PEM text, not a path", (value) => pemText(value).includes("-----BEGIN ")];
const SIGNAL: Rule = ["an AbortSignal", (value) => "aborted" in Object(value)];
const MILLISECONDS: Rule = [
  `milliseconds, from 0 to ${LONGEST_TIMER_MS}`,
  (value) => typeof value === "number" && value >= 0 && value <= LONGEST_TIMER_MS,
];
const TAGS: Rule = [
  "an array of names that are not empty and hold no comma",
  (value) => Array.isArray(value) && value.every((tag) => isText(tag) && !tag.includes(",")),
];

const RUN_RULES = { signal: SIGNAL, timeout: MILLISECONDS, onProgress: FUNCTION, tags: TAGS };
const TLS_RULES = { ca: PEM, cert: PEM, key: PEM, serverName: TEXT };
const CLIENT_RULES: Record<keyof ClientOptions, Rule> = {
  token: ["text, or a function that gives it", (value) => isText(value) || typeof value === "function"],
  tls: ["an object", isRecord],
  headers: ["an object of strings", recordOf(["string"])],
  config: ["an object of strings, numbers and booleans", recordOf(["string", "number", "boolean"])],
  timeZone: TEXT,
  connectTimeout: MILLISECONDS,
  retryTimeout: MILLISECONDS,
  tags: TAGS,
  progressBar: ["true or false", (value) => typeof value === "boolean"],
  onQuery: FUNCTION,
  signal: SIGNAL,
};
const MAY_HOLD_SECRETS = new Set(["token", "tls", "headers", "config", "ca", "cert", "key"]);

export const RUN_OPTION_NAMES = Object.keys(RUN_RULES) as readonly (keyof RunOptions)[];
export const CLIENT_OPTION_NAMES = Object.keys(CLIENT_RULES) as readonly (keyof ClientOptions)[];

export function pemText(value: unknown): string {
  return value instanceof Uint8Array ? Buffer.from(value).toString() : String(value);
}

/** Checks values only, as callers pass their own options along with these. */
export function checkRunOptions(options: RunOptions): void {
  checkValues(options, RUN_RULES);
}

export function checkClientOptions(options: ClientOptions): void {
  checkOptionNames(options, CLIENT_OPTION_NAMES, "connect()");
  checkValues(options, CLIENT_RULES);
  if (options.tls === undefined) return;
  checkOptionNames(options.tls, Object.keys(TLS_RULES), "tls");
  checkValues(options.tls, TLS_RULES);
  if ((options.tls.cert === undefined) !== (options.tls.key === undefined)) {
    throw new SparkverbError("INVALID_ARGUMENT", "A client certificate needs both tls.cert and tls.key.");
  }
}

function checkValues(options: object, rules: Record<string, Rule>): void {
  for (const [name, [expected, accepts]] of Object.entries(rules)) {
    const value: unknown = Reflect.get(options, name);
    if (value === undefined || accepts(value)) continue;
    const given = MAY_HOLD_SECRETS.has(name) ? "" : `, but is ${showValue(value)}`;
    throw new SparkverbError("INVALID_ARGUMENT", `The option ${name} must be ${expected}${given}.`);
  }
}
