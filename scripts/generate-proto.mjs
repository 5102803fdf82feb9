// Formats src/connect/proto/*.proto and rewrites the *_pb.ts beside them. Run it after changing a .proto file.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));
const buf = (...args) =>
  execFileSync(path("node_modules/.bin/buf"), args, { cwd: path("src/connect/proto"), stdio: "inherit" });

const plugin = { local: path("node_modules/.bin/protoc-gen-es"), out: ".", opt: ["target=ts", "import_extension=js"] };
buf("format", "--write");
buf("generate", "--template", JSON.stringify({ version: "v2", plugins: [plugin] }));
