import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { start, stdoutOf } from "../../support/node.js";
import { tempDir } from "../../support/spark.js";

const SOURCE = `package example;
public class Greeter {
  private final String name;
  public Greeter(String name) { this.name = name; }
  public String greet() { return "hello, " + name; }
}`;

/** A user's jar, padded to several upload chunks. */
export async function buildGreeterJar(): Promise<string> {
  const cwd = tempDir();
  writeFileSync(join(cwd, "Greeter.java"), SOURCE);
  writeFileSync(join(cwd, "padding.bin"), randomBytes(3 << 20));
  await stdoutOf(start("javac", ["-J-XX:TieredStopAtLevel=1", "-d", ".", "Greeter.java"], { cwd }));
  await stdoutOf(start("jar", ["--create", "--file=my greeter.jar", "example", "padding.bin"], { cwd }));
  return join(cwd, "my greeter.jar");
}
