// Java and Scala on the driver, and a table's trip to a DataFrame and back.
import { resolve } from "node:path";
import { connect, type JvmObject } from "sparkverb";
import { z } from "zod";

await using spark = await connect();
const { jvm } = spark;

console.log("hypot:", await jvm.invokeStatic("java.lang.Math", "hypot", 10, 20));

const billion = await jvm.invokeNew("java.math.BigInteger", "1000000000");
console.log("longValue:", await billion.invoke("longValue"));

// A Scala Option arrives as its value, or as null.
const uiWebUrl = await (await jvm.context()).invoke<string | null>("uiWebUrl");
console.error("uiWebUrl:", uiWebUrl ?? "none, as the web UI is off");

const flights = await jvm.dataFrame(await spark.read.parquet(resolve("fixtures/data/flights.parquet")));
console.log("count:", await flights.invoke("count"));

const described = await flights.invoke<JvmObject>("describe", "distance");
const statistics = await jvm.register(described, z.object({ summary: z.string(), distance: z.string() }));
console.table(await statistics.filter((c) => c.summary.isIn(["min", "max"])).collect());
