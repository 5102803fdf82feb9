import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { delimiter, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { cachePath } from "../../../src/local/cache.js";
import { findRuntime, listJars } from "../../../src/local/runtime.js";
import { start, stdoutOf } from "../../support/node.js";

const VERSION = "4.1.0";
const QUICK_JVM = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmx512m"];

const sparkJars = (sparkHome: string, pattern: RegExp) =>
  listJars(sparkHome).flatMap((name) => (pattern.test(name) ? join(sparkHome, "jars", name) : []));

/** The broker's jars, which the Ivy inside Spark fetches from Maven Central into the user's cache. */
export async function kafkaClasspath(): Promise<string> {
  const list = cachePath("kafka", `classpath-${VERSION}`);
  const isWhole = () => readFileSync(list, "utf8").trim().split(delimiter).every(existsSync);
  if (!existsSync(list) || !isWhole()) {
    const { java, sparkHome } = await findRuntime();
    const ivy = sparkJars(sparkHome, /^ivy-/);
    mkdirSync(dirname(list), { recursive: true });
    const draft = `${list}.${process.pid}`;
    const wanted = ["-dependency", "org.apache.kafka", "kafka_2.13", VERSION, "-confs", "default"];
    await stdoutOf(
      start(java, [...QUICK_JVM, "-jar", ...ivy, "-cache", dirname(list), ...wanted, "-cachepath", draft]),
    );
    renameSync(draft, list);
  }
  return readFileSync(list, "utf8").trim();
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** Runs the broker until its standard input closes, so that it cannot outlive the tests. */
const LAUNCHER = `
  public class Broker implements Runnable {
    public void run() {
      try { while (System.in.read() >= 0); } catch (java.io.IOException closed) {}
      Runtime.getRuntime().halt(0);
    }
    public static void main(String[] args) throws Exception {
      new Thread(new Broker()).start();
      java.util.Properties settings = org.apache.kafka.common.utils.Utils.loadProps(args[0]);
      kafka.tools.StorageTool.execute(new String[] { "format", "-t", args[1], "-c", args[0] }, System.out);
      new kafka.server.KafkaRaftServer(kafka.server.KafkaConfig.fromProps(settings, false), org.apache.kafka.common.utils.Time.SYSTEM).startup();
      System.out.println("The broker is up");
    }
  }`;

/** One broker on loopback, with an open listener and one that wants the user `app` and this password. */
export async function startKafka(folder: string, password: string) {
  const [{ java, sparkHome }, classpath] = await Promise.all([findRuntime(), kafkaClasspath()]);
  const [open, guarded, controller] = (await freePorts(3)).map((port) => `127.0.0.1:${port}`) as [
    string,
    string,
    string,
  ];
  const login = `org.apache.kafka.common.security.plain.PlainLoginModule required user_app=${JSON.stringify(password)};`;
  const settings = {
    "process.roles": "broker,controller",
    "node.id": "1",
    "controller.quorum.voters": `1@${controller}`,
    "controller.listener.names": "CONTROLLER",
    listeners: `PLAINTEXT://${open},SASL_PLAINTEXT://${guarded},CONTROLLER://${controller}`,
    "advertised.listeners": `PLAINTEXT://${open},SASL_PLAINTEXT://${guarded}`,
    "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,SASL_PLAINTEXT:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT",
    "sasl.enabled.mechanisms": "PLAIN",
    "listener.name.sasl_plaintext.plain.sasl.jaas.config": login,
    "log.dirs": join(folder, "data"),
    "log.cleaner.enable": "false",
    "offsets.topic.replication.factor": "1",
    "broker.session.timeout.ms": "120000",
  };
  const [properties, launcher] = [join(folder, "kafka.properties"), join(folder, "Broker.java")];
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value.replaceAll("\\", "\\\\")}\n`);
  writeFileSync(properties, lines.join(""));
  writeFileSync(launcher, LAUNCHER);
  const janino = sparkJars(sparkHome, /^(janino|commons-compiler)-/);
  const main = [
    "org.codehaus.janino.SimpleCompiler",
    launcher,
    "Broker",
    properties,
    randomBytes(16).toString("base64url").replace(/^-/, "A"),
  ];
  const { child, output, done } = start(java, [...QUICK_JVM, "-cp", [classpath, ...janino].join(delimiter), ...main], {
    timeout: 1_200_000,
  });
  while (!output.stdout.includes("The broker is up")) {
    if (child.exitCode !== null || child.signalCode || output.stderr.includes('Exception in thread "main"')) {
      child.kill("SIGKILL");
      throw new Error(`Kafka did not start:\n${output.stdout}\n${output.stderr}`);
    }
    await sleep(100);
  }
  const stop = async () => {
    child.stdin?.end();
    await done;
  };
  return { open, guarded, stop };
}
