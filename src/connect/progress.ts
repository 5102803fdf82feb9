import type { Progress } from "./options.js";
import type { ExecutePlanResponse_ExecutionProgress as ExecutionProgress } from "./proto/service_pb.js";

const QUIET_MS = 1000;
const REDRAW_MS = 250;
const BAR_CELLS = 24;
const CLEAR_LINE = "\r\u001b[2K";

export function toProgress({ stages, numInflightTasks }: ExecutionProgress): Progress {
  const sum = (field: "numTasks" | "numCompletedTasks" | "inputBytesRead" | "done"): number =>
    stages.reduce((total, stage) => total + Number(stage[field]), 0);
  return {
    totalTasks: sum("numTasks"),
    completedTasks: sum("numCompletedTasks"),
    runningTasks: Number(numInflightTasks),
    totalStages: stages.length,
    completedStages: sum("done"),
    bytesRead: sum("inputBytesRead"),
  };
}

/** The one bar that has stderr's last line; others wait for it to go. */
let drawn: ProgressBar | undefined;

/** A line on stderr while we wait for Spark. It is wiped before the caller gets control and prints anything. */
export class ProgressBar {
  progress: Progress | undefined;
  readonly #startedAt = performance.now();
  #timer: NodeJS.Timeout | undefined;

  show(): void {
    this.#timer ??= setInterval(() => this.#draw(), REDRAW_MS).unref();
  }

  hide(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    if (drawn !== this) return;
    drawn = undefined;
    process.stderr.write(CLEAR_LINE);
  }

  #draw(): void {
    const elapsedMs = performance.now() - this.#startedAt;
    if (elapsedMs < QUIET_MS || (drawn ?? this) !== this) return;
    drawn = this;
    const { totalTasks = 0, completedTasks = 0 } = this.progress ?? {};
    const filled = Math.min(BAR_CELLS, Math.floor((BAR_CELLS * completedTasks) / (totalTasks || 1)));
    const tasks = totalTasks > 0 ? `${completedTasks}/${totalTasks} tasks` : "working";
    const line = `Spark [${"#".repeat(filled).padEnd(BAR_CELLS, "-")}] ${tasks}, ${Math.floor(elapsedMs / 1000)} s`;
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  }
}
