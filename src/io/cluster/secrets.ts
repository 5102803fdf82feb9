import type { SparkClient } from "../../connect/client.js";

const SECRET_NAME = /password|passwd|pwd|secret|token|credential|jaas|access[._]?key/i;
const IN_URL = [
  /(?:password|passwd|pwd|secret|token)\w*=(\{[^}]*\}|[^;&]+)/gi,
  /\/\/[^/:@]*:([^/]+)@/g,
  /^jdbc:oracle:\w+:[^/@]+\/([^@]+)@/g,
];

/** Keeps the passwords among a source's options out of errors. Drivers quote their URL when they fail, so those in it count. */
export function hideSecrets(client: SparkClient, options: Readonly<Record<string, string>>): void {
  const secrets = Object.entries(options).flatMap(([name, value]) => {
    if (SECRET_NAME.test(name)) return [value];
    return /url$/i.test(name)
      ? IN_URL.flatMap((pattern) => [...value.matchAll(pattern)].map((match) => match[1] ?? ""))
      : [];
  });
  for (const secret of secrets) if (secret) client.hide(secret);
}
