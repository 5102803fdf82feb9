import { execFileSync, spawnSync } from "node:child_process";
import { firstResult, nodeScript } from "../shared/script.mjs";

const CLI = "dist/cli/main.js";

export default {
  title: "A whole script, with a warm server",
  memory: false,
  warmUps: 2,
  expected: () => "1000",
  contenders: {
    sparkverb() {
      const wasRunning = spawnSync(process.execPath, [CLI, "status"]).status === 0;
      if (!wasRunning) execFileSync(process.execPath, [CLI, "start"]);
      const close = () => wasRunning || execFileSync(process.execPath, [CLI, "stop"]);
      return { ...nodeScript(firstResult({}), { until: "exit" }), close };
    },
  },
  targets: [{ underMs: 1000 }],
};
