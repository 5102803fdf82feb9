import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

const steps: (() => unknown)[] = [];

afterAll(async () => {
  for (const step of steps.splice(0).reverse()) await step();
});

/** Runs `step` when the test file ends, latest first. Unlike `afterAll`, it may be called inside a test. */
export function afterFile(step: () => unknown): void {
  steps.push(step);
}

/** A new empty folder, removed when the test file ends. */
export function tempDir(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "sparkverb-test-")));
  afterFile(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}
