import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { firstResult, nodeScript, script } from "../shared/script.mjs";

const PYTHON_PROGRAM = `
from pyspark import SparkContext
from pyspark.sql import SparkSession
from pyspark.sql.connect.client import DefaultChannelBuilder

# Left alone, PySpark dials port 15002, where some other server may be listening.
service = "org.apache.spark.sql.connect.service.SparkConnectService$"
DefaultChannelBuilder.default_port = staticmethod(lambda: getattr(getattr(SparkContext._jvm, service), "MODULE$").localPort())
spark = (SparkSession.builder.remote("local")
    .config("spark.connect.grpc.binding.address", "127.0.0.1")
    .config("spark.connect.grpc.binding.port", "0")
    .getOrCreate())
print(spark.range(0, 1000).count(), flush=True)
spark.stop()`;

export default {
  title: "Start Spark, to the first result",
  rounds: 3,
  warmUps: 0,
  memory: false,
  prepare: ({ pysparkPython }) => pysparkPython("full"),
  expected: () => "1000",
  contenders: {
    sparkverb() {
      execFileSync(process.execPath, ["dist/cli/main.js", "install"]);
      return nodeScript(firstResult({ warm: false }), { until: "output" });
    },
    'PySpark remote("local")'({ prepared: python }) {
      const cwd = mkdtempSync(join(tmpdir(), "sparkverb-bench-"));
      writeFileSync(join(cwd, "first.py"), PYTHON_PROGRAM);
      const { SPARK_REMOTE, SPARK_HOME, ...env } = process.env;
      Object.assign(env, {
        SPARK_LOCAL_IP: "127.0.0.1",
        PYSPARK_PYTHON: python,
        PATH: `${dirname(python)}:${env.PATH}`,
      });
      const close = () => rmSync(cwd, { recursive: true });
      return { ...script(python, ["first.py"], { until: "output", env, cwd }), close };
    },
  },
  targets: [{ timesAsFast: 1.5, as: 'PySpark remote("local")' }],
};
