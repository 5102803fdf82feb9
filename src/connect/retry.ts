import type { RpcFailure } from "./failure.js";
import { sleep } from "./scope.js";
import type { TokenSource } from "./token.js";

const FIRST_WAIT_MS = 50;
const LONGEST_WAIT_MS = 4000;
const LONGEST_HINT_MS = 600_000;
const MOST_HINTS = 15;

/** Decides whether a call is tried again, and waits until then. One instance covers one run of failures. */
export class Retries {
  readonly #budgetMs: number;
  readonly #tokens: TokenSource;
  #deadline: number | undefined;
  #waits = 0;
  #hints = 0;
  #refreshed = false;

  constructor(budgetMs: number, tokens: TokenSource) {
    this.#budgetMs = budgetMs;
    this.#tokens = tokens;
  }

  /** Returns when the next try is due, or throws the failure when there is to be none. */
  async after(failure: RpcFailure, signal: AbortSignal): Promise<void> {
    if (failure.isRefusal) {
      if (this.#refreshed || !this.#tokens.refuse(failure.token)) throw failure;
      this.#refreshed = true;
      return;
    }
    if (!failure.isTransient) throw failure;
    const backoff = Math.min(FIRST_WAIT_MS * 2 ** this.#waits++, LONGEST_WAIT_MS) * (0.5 + Math.random() / 2);
    if (failure.retryAfterMs !== undefined) {
      // A server that names a time is alive, so its waits are counted instead of timed.
      if (++this.#hints > MOST_HINTS) throw failure;
      this.#deadline = undefined;
      return sleep(Math.max(backoff, Math.min(failure.retryAfterMs, LONGEST_HINT_MS)), signal);
    }
    this.#deadline ??= performance.now() + this.#budgetMs;
    const left = this.#deadline - performance.now();
    if (left <= 0) throw failure;
    return sleep(Math.min(backoff, left), signal);
  }
}
