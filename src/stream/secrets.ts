import type { Cluster } from "../io/cluster/cluster.js";
import { hideSecrets } from "../io/cluster/secrets.js";

const SETTING = "spark.sql.redaction.string.regex";
const SECRET_NAME = "password|secret|token|jaas|keystore.key";
/** Matches an option's name and value in a request that is printed as protobuf text. */
const IN_REQUEST = String.raw`(?i:key: "[^"]*(?:${SECRET_NAME})[^"]*"\s+value: .*)`;

/** Keeps the secrets among these options out of errors, and out of the requests that Spark's UI and event log record. */
export async function guardSecrets({ client, run }: Cluster, options: Readonly<Record<string, string>>): Promise<void> {
  hideSecrets(client, options);
  if (!Object.keys(options).some((name) => new RegExp(SECRET_NAME, "i").test(name))) return;
  const pattern = await client.config.get(SETTING, run).catch(() => undefined);
  if (pattern?.includes(IN_REQUEST)) return;
  // A managed server may refuse the setting, and then has its own.
  await client.config.set(SETTING, pattern ? `${pattern}|${IN_REQUEST}` : IN_REQUEST, run).catch(() => {});
}
