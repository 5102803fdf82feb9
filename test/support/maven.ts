import { createHash } from "node:crypto";
import { rename, writeFile } from "node:fs/promises";

/** A file on Maven Central. */
export interface MavenFile {
  path: string;
  sha256: string;
}

/** Saves the file as `target`, whole and verified or not at all. */
export async function fetchFromMaven({ path, sha256 }: MavenFile, target: string): Promise<void> {
  const response = await fetch(`https://repo.maven.apache.org/maven2/${path}`);
  const bytes = new Uint8Array(await response.arrayBuffer());
  if (createHash("sha256").update(bytes).digest("hex") !== sha256) {
    throw new Error(`${path} has the wrong checksum (HTTP status ${response.status}).`);
  }
  await writeFile(`${target}.${process.pid}`, bytes);
  await rename(`${target}.${process.pid}`, target);
}
