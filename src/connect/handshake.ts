import { unavailable } from "./failure.js";
import type { ClientOptions } from "./options.js";
import type { Runner } from "./runner.js";
import { Scope, sleep } from "./scope.js";
import type { Settings } from "./settings.js";
import { DEFAULT_CONNECT_TIMEOUT_MS } from "./transport.js";

/** A wrong address should fail soon, so only a server's own hints make us try for longer than this. */
const RETRY_MS = 1000;
/** A cold or busy server is slow to make its first session. */
const SESSION_TIMEOUT_MS = 600_000;

/** Starts the session and gives Spark's version, in one round trip. */
export async function handshake(runner: Runner, settings: Settings, options: ClientOptions): Promise<string> {
  const { session } = runner;
  const { retryTimeoutMs } = session;
  const { connectTimeout = DEFAULT_CONNECT_TIMEOUT_MS } = options;
  const run = { signal: options.signal, timeout: Math.max(SESSION_TIMEOUT_MS, connectTimeout) };
  session.retryTimeoutMs = Math.min(RETRY_MS, retryTimeoutMs);
  const done = new AbortController();
  try {
    return await runner.request(run, {}, async (signal) => {
      await session.transport.tokens.get();
      const started = Promise.all([
        session.call("analyzePlan", { analyze: { case: "sparkVersion", value: {} } }, signal),
        settings.initialise(options, { signal }),
      ]);
      const [{ result }] = await Promise.race([started, silence(runner, connectTimeout, done.signal)]);
      if (result.case !== "sparkVersion") throw unavailable("the server did not give its version");
      return result.value.version;
    });
  } finally {
    done.abort();
    session.retryTimeoutMs = retryTimeoutMs;
  }
}

/** Fails if the address is silent for the whole timeout. A server that is only slow answers a probe meanwhile. */
async function silence({ session }: Runner, timeoutMs: number, done: AbortSignal): Promise<never> {
  await sleep(timeoutMs / 4, done);
  const probe = new Scope({ signal: done, timeout: (timeoutMs * 3) / 4 });
  const alive = await session.transport
    .line(probe.signal)
    .then((line) => line.isAlive(probe.signal))
    .catch(() => false)
    .finally(() => probe.end());
  if (!alive) throw unavailable(`no answer within ${timeoutMs} ms`);
  return new Promise(() => {});
}
