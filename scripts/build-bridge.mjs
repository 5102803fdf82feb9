// Builds src/jvm/bridge.jar from src/jvm/bridge: node scripts/build-bridge.mjs <Spark's jars folder> [output]
// With JDK 17 the same source always gives the same bytes: entries are sorted, undated and not compressed.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const source = fileURLToPath(new URL("../src/jvm/bridge", import.meta.url));
const [jars, output = `${source}.jar`] = process.argv.slice(2);
if (!jars) throw new Error("Give the jars folder of the Spark that connect('local') installs.");

const tool = (name) => (process.env.JAVA_HOME ? join(process.env.JAVA_HOME, "bin", name) : name);
const classes = mkdtempSync(join(tmpdir(), "sparkverb-bridge-"));
const run = (name, args) => execFileSync(tool(name), ["-J-XX:TieredStopAtLevel=1", ...args], { stdio: "inherit" });
try {
  const files = readdirSync(source).map((name) => join(source, name));
  const options = ["--release", "8", "-proc:none", "-nowarn", "-encoding", "UTF-8", "-g:source,lines"];
  run("javac", [...options, "-cp", join(resolve(jars), "*"), "-d", classes, ...files]);
  const entries = readdirSync(join(classes, "sparkverb/bridge")).sort();
  const members = entries.flatMap((name) => ["-C", classes, `sparkverb/bridge/${name}`]);
  run("jar", [
    "--create",
    "--no-manifest",
    "--no-compress",
    "--date=2020-01-01T00:00:00Z",
    `--file=${output}`,
    ...members,
  ]);
} finally {
  rmSync(classes, { recursive: true, force: true });
}
