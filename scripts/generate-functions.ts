// Rewrites src/expr/functions/spark-functions.ts from a server: SPARK_REMOTE's, else the embedded Spark.
// Run it with tsx after moving to a new Spark version, then `npm run format`.
import { writeFileSync } from "node:fs";
import { connect } from "../src/index.js";
import { serverFunctions } from "../test/functions/support/server-functions.js";

await using spark = await connect();
const rows = (await serverFunctions(spark)).map(
  ({ name, role, signature }) =>
    `  ${signature ? `/** \`${signature}\` */ ` : ""}${JSON.stringify(name)}: "${role}",\n`,
);
const header = `// Written by scripts/generate-functions.ts from Spark ${spark.version}. Do not edit.`;
writeFileSync(
  new URL("../src/expr/functions/spark-functions.ts", import.meta.url),
  `${header}\n\n/** The role of each function in SHOW FUNCTIONS. */\nexport const SPARK_FUNCTIONS = {\n${rows.join("")}} as const;\n`,
);
