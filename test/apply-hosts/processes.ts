import { existsSync, readFileSync } from "node:fs";
import { expect } from "vitest";

export const PATIENCE = { timeout: 60_000, interval: 100 };

/** A process that has ended but has not been reaped counts as gone. */
export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return !(existsSync("/proc") && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8")));
  } catch {
    return false;
  }
}

export const expectToEnd = (pid: number) => expect.poll(() => isRunning(pid), PATIENCE).toBe(false);

/** The numbers that a worker writes to a file, once it has. */
export async function numbersIn(file: string): Promise<number[]> {
  await expect.poll(() => existsSync(file) && readFileSync(file, "utf8"), PATIENCE).toMatch(/\n$/);
  return readFileSync(file, "utf8").trim().split(" ").map(Number);
}
