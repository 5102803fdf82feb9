import { type ChildProcess, spawn } from "node:child_process";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "./fixtures.js";

export interface RunOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  timeout?: number;
}

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** A process that has been started. `output` grows as it prints. */
export interface Running {
  child: ChildProcess;
  output: Outcome;
  done: Promise<Outcome>;
}

const TSX = pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href;

export function start(
  program: string,
  args: string[],
  { cwd = ROOT, env, timeout = 300_000 }: RunOptions = {},
): Running {
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, FORCE_COLOR: undefined, NO_COLOR: "1", NODE_ENV: undefined, ...env },
    timeout,
    killSignal: "SIGKILL",
  });
  const output: Outcome = { code: null, stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const done = new Promise<Outcome>((resolve, reject) => {
    child.on("error", reject).on("close", (code) => resolve(Object.assign(output, { code })));
  });
  return { child, output, done };
}

/** Runs a TypeScript file in a process of its own, where "sparkverb" means the source. */
export function startScript(file: string, args: string[] = [], options: RunOptions = {}): Running {
  const env = { TSX_TSCONFIG_PATH: join(ROOT, "tsconfig.check.json"), ...options.env };
  return start(process.execPath, ["--import", TSX, file, ...args], { ...options, env });
}

/** What the process printed, or an error with all its output if it failed. */
export async function stdoutOf({ child, done }: Running): Promise<string> {
  const { code, stdout, stderr } = await done;
  if (code === 0) return stdout;
  const how = code === null ? `was ended by ${child.signalCode} (does it exit by itself?)` : `exited with ${code}`;
  throw new Error(`${child.spawnargs.join(" ")} ${how}\n${stdout.slice(-3000)}\n${stderr.slice(-5000)}`);
}
