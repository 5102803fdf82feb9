import { checkWorkerOptions, type WorkerOptions } from "../apply/options.js";
import { CLIENT_OPTION_NAMES, type ClientOptions, checkNames } from "../connect/options.js";
import { SparkverbError } from "../errors.js";
import { isLocalTarget, LOCAL_OPTION_NAMES, type LocalOptions } from "../local/options.js";
import { Session } from "../session/session.js";
import { randomiseViewNames } from "../session/views.js";
import { Spark } from "./spark.js";

export interface ConnectOptions extends ClientOptions, LocalOptions {
  /** How Node runs on the executors. */
  worker?: WorkerOptions | undefined;
}

function pick<Options extends object>(options: Options, names: readonly string[]): Options {
  return Object.fromEntries(Object.entries(options).filter(([name]) => names.includes(name))) as Options;
}

/** Opens a Spark session on `"local"`, `"local[4]"` or an `sc://` URL. With no target: `SPARK_REMOTE`, else `"local"`. */
export async function connect(
  target: string = process.env.SPARK_REMOTE || "local",
  options: ConnectOptions = {},
): Promise<Spark> {
  if (typeof target !== "string")
    throw new SparkverbError(
      "INVALID_ARGUMENT",
      'connect() takes "local" or an sc:// URL first, and then its options.',
    );
  checkNames(options, [...CLIENT_OPTION_NAMES, ...LOCAL_OPTION_NAMES, "worker"], "connect()");
  checkWorkerOptions(options.worker);
  const isLocal = isLocalTarget(target);
  const start = async () => (await import("../local/index.js")).acquireLocal(target, pick(options, LOCAL_OPTION_NAMES));
  const [server, { SparkClient }] = await Promise.all([isLocal ? start() : undefined, import("../connect/client.js")]);
  try {
    const clientNames = CLIENT_OPTION_NAMES.filter((name) => !isLocal || name !== "config");
    const client = await SparkClient.open(server?.url ?? target, pick(options, clientNames));
    client.isLocal = isLocal;
    if (/;session_id=/i.test(target)) randomiseViewNames();
    const session = new Session(client);
    session.workerOptions = options.worker ?? {};
    return new Spark(session, server);
  } catch (error) {
    await server?.stop();
    throw error;
  }
}
