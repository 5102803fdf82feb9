import { setTimeout as delay } from "node:timers/promises";

const GRACE_MS = 3000;

/** Each stops one job, and resolves when the server has been told. */
const stoppers = new Set<() => Promise<void>>();
let exiting: Promise<void> | undefined;

/** Has Ctrl-C call `stop`, until the returned function is called. We listen only while there is a job to stop. */
export function onCtrlC(stop: () => Promise<void>): () => void {
  if (stoppers.size === 0) process.prependListener("SIGINT", interrupt);
  stoppers.add(stop);
  return () => {
    if (stoppers.delete(stop) && stoppers.size === 0) process.off("SIGINT", interrupt);
  };
}

/** Pending while Ctrl-C is ending the process. An error thrown meanwhile would end it before the jobs have stopped. */
export function pendingExit(): Promise<void> | undefined {
  return exiting;
}

function interrupt(): void {
  const wouldExit = process.listenerCount("SIGINT") - passiveListeners() <= 1;
  const stopped = Promise.all([...stoppers].map((stop) => stop()));
  if (!wouldExit) return;
  const exit = (): void => {
    process.off("SIGINT", interrupt);
    process.kill(process.pid, "SIGINT");
  };
  if (exiting) exit();
  exiting ??= Promise.race([stopped, delay(GRACE_MS)])
    .then(exit)
    .then(() => delay(GRACE_MS))
    .then(() => {
      exiting = undefined;
    });
}

/** The package signal-exit, in either of its forms, listens too, but ends the process only when nobody else does. */
function passiveListeners(): number {
  const emitters = [
    Reflect.get(process, "__signal_exit_emitter__"),
    Reflect.get(globalThis, Symbol.for("signal-exit: emitter")),
  ];
  return emitters.reduce((sum, emitter) => sum + (emitter?.count ?? 0), 0);
}
