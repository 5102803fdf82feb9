import { nodeScript, script } from "../shared/script.mjs";

export default {
  title: 'import "sparkverb"',
  rounds: 15,
  memory: false,
  contenders: {
    sparkverb: () => nodeScript('import "sparkverb"', { until: "exit" }),
    'node -e ""': () => script(process.execPath, ["-e", ""], { until: "exit" }),
  },
  targets: [{ withinTimes: 5, as: 'node -e ""' }],
};
