import { resolve } from "node:path";
import envPaths from "env-paths";

/** A path in the user's cache, which holds Spark, Java, class archives and the record of the warm server. */
export function cachePath(...parts: string[]): string {
  return resolve(process.env.SPARKVERB_CACHE || envPaths("sparkverb", { suffix: "" }).cache, ...parts);
}
