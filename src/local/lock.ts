import { mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { notice } from "./notice.js";

/** A holder touches its lock every second. One untouched for this long belongs to a killed process. */
const STALE_MS = 10_000;

/** Runs `work` while no other process works on `path`. The lock only saves effort: `work` must still be atomic. */
export async function withLock<Result>(
  path: string,
  { waitingFor, signal }: { waitingFor: string; signal?: AbortSignal | undefined },
  work: () => Promise<Result>,
): Promise<Result> {
  const { default: lockfile } = await import("proper-lockfile");
  await mkdir(dirname(path), { recursive: true });
  for (let attempt = 0; ; attempt++) {
    const release = await lockfile
      .lock(path, { realpath: false, stale: STALE_MS, update: 1000, onCompromised: () => {} })
      .catch((error: NodeJS.ErrnoException) => {
        if (error.code !== "ELOCKED") throw error;
      });
    if (release) return work().finally(() => release().catch(() => {}));
    if (attempt === 0) notice(`waiting for another process to finish ${waitingFor}`);
    await sleep(200, undefined, { signal });
  }
}
