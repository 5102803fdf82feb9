import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

/** Work that times a new process, until its first line of output or until it exits. That line is the answer. */
export function script(command, args, { until, env = process.env, cwd }) {
  return {
    async run() {
      const child = spawn(command, args, { env, cwd, stdio: ["ignore", "pipe", "pipe"] });
      const closed = once(child, "close");
      const log = child.stderr.toArray();
      const { value } = await createInterface({ input: child.stdout })[Symbol.asyncIterator]().next();
      if (until === "exit") await closed;
      return { line: value ?? "", closed, log };
    },
    async answer({ line, closed, log }) {
      const [code] = await closed;
      if (code !== 0) throw new Error(`${command} exited with ${code}:\n${(await log).join("")}`);
      return line;
    },
  };
}

export const nodeScript = (source, options) => script(process.execPath, ["--input-type=module", "-e", source], options);

/** A whole program, whose first result is 1000. */
export const firstResult = (options) => `
  import { connect } from "sparkverb";
  const spark = await connect("local", ${JSON.stringify(options)});
  console.log(await spark.range(0, 1000).nrow());
  await spark.close();`;
