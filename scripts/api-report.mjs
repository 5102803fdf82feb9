// Compares the public API in dist with the reports in docs/api-report. With --update, rewrites them.
import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const root = fileURLToPath(new URL("..", import.meta.url));
const update = process.argv.includes("--update");
const reportFolder = join(root, "docs", "api-report");
const reportTempFolder = join(root, ".tmp", "api-report");
mkdirSync(reportFolder, { recursive: true });

for (const [name, entry] of [
  ["sparkverb", "dist/index.d.ts"],
  ["sparkverb-ml", "dist/ml/index.d.ts"],
]) {
  const compilerOptions = { module: "NodeNext", lib: ["ES2023", "ESNext.Disposable"], types: ["node"], strict: true };
  const silent = { default: { logLevel: "none" } };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(root, "package.json"),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: join(root, entry),
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] }, skipLibCheck: true },
      // Table and Spark get their methods from classes that are not exported, and those are API too.
      apiReport: { enabled: true, reportFileName: name, reportFolder, reportTempFolder, includeForgottenExports: true },
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
      newlineKind: "lf",
    },
  });
  const messageCallback = (message) => {
    message.handled = message.category === "console";
  };
  const { apiReportChanged } = Extractor.invoke(config, { localBuild: update, messageCallback });
  if (apiReportChanged && !update) {
    const files = [reportFolder, reportTempFolder].map((folder) => join(folder, `${name}.api.md`));
    spawnSync("git", ["--no-pager", "diff", "--no-index", ...files], { stdio: "inherit" });
    console.error(`The API of ${name} differs from its report. If that is meant, run: npm run api:update`);
    process.exitCode = 1;
  }
}
