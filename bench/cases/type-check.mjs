import { execFile } from "node:child_process";
import { mkdir, writeFile } from "node:fs/promises";
import { promisify } from "node:util";
import { EMPTY, LONG_CHAIN, WIDE_TABLE } from "../shared/type-snippets.mjs";

/** One run of `tsc` on a file that imports the built package. */
const contender =
  (name, text) =>
  async ({ root }) => {
    await mkdir(`${root}/.tmp`, { recursive: true });
    const file = `${root}/.tmp/${name}.ts`;
    await writeFile(file, EMPTY + text);
    const flags = [
      "--ignoreConfig",
      "--noEmit",
      "--strict",
      "--skipLibCheck",
      "--module",
      "nodenext",
      "--types",
      "node",
    ];
    const tsc = `${root}/node_modules/typescript/bin/tsc`;
    return {
      run: async () => (await promisify(execFile)(process.execPath, [tsc, ...flags, file], { cwd: root })).stdout,
    };
  };

export default {
  title: "Type-check a program (the target: under 2 s more than the empty one)",
  rounds: 3,
  warmUps: 0,
  memory: false,
  expected: () => "",
  contenders: {
    empty: contender("empty", ""),
    "50 verbs": contender("long", LONG_CHAIN),
    "300 columns": contender("wide", WIDE_TABLE),
  },
};
