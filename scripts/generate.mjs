// Writes the sources that git does not keep (*.generated.ts), by running each script in scripts/generate.
import { existsSync, readdirSync } from "node:fs";

const folder = new URL("generate/", import.meta.url);
for (const name of existsSync(folder) ? readdirSync(folder).sort() : []) await import(new URL(name, folder).href);
