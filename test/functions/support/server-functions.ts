import type { JvmObject, Spark } from "../../../src/index.js";

export interface ServerFunction {
  name: string;
  role: string;
  /** Such as `abs(expr)`. */
  signature: string | undefined;
  /** The expressions of its examples that are one plain call. */
  examples: string[];
}

/** Spark's ExpressionInfo. */
interface Entry {
  name: string;
  className: string;
  group: string;
  usage: string;
  examples: string;
}

const CATALYST = "org.apache.spark.sql.catalyst";
const BY_GROUP: Record<string, string> = {
  window_funcs: "window",
  agg_funcs: "aggregate",
  generator_funcs: "generator",
};
const BY_SUPERTYPE = { "aggregate.AggregateFunction": "aggregate", Generator: "generator", Nondeterministic: "random" };
/** Spark swaps these for impure expressions only as it plans a query, so their classes do not tell. */
const IMPURE_LATER = ["uniform", "try_reflect"];

async function asJson<T>({ jvm }: Spark, objects: unknown[]): Promise<T[]> {
  const mapper = await jvm.invokeNew("com.fasterxml.jackson.databind.ObjectMapper");
  return JSON.parse(await mapper.invoke<string>("writeValueAsString", jvm.typed("java.lang.Object[]", objects)));
}

async function readRegistry(spark: Spark): Promise<Entry[]> {
  const registry = `${CATALYST}.analysis.FunctionRegistry`;
  const functions = await spark.jvm.invokeStatic<Map<string, [JvmObject]>>(registry, "expressions");
  const operators = await spark.jvm.invokeStatic<Map<string, JvmObject>>(registry, "builtinOperators");
  return await asJson(spark, [...[...functions.values()].map(([info]) => info), ...operators.values()]);
}

/** The classes that extend `supertype`. They are filtered on the driver, as a call for each would take a minute. */
async function subclasses(spark: Spark, supertype: string, classNames: string[]): Promise<string[]> {
  const { jvm } = spark;
  const load = (names: string[]) =>
    jvm.invokeStatic<JvmObject>("org.apache.commons.lang3.ClassUtils", "convertClassNamesToClasses", names);
  const types = await load([supertype, "java.util.function.Predicate", "java.lang.Class"]);
  const [base, predicate, classType] = await types.invoke<JvmObject[]>("toArray");
  const isTrue = await jvm.invokeStatic("java.lang.Boolean", "TYPE");
  const signature = await jvm.invokeStatic("java.lang.invoke.MethodType", "methodType", isTrue, classType);
  const lookup = await jvm.invokeStatic<JvmObject>("java.lang.invoke.MethodHandles", "publicLookup");
  const test = await lookup.invoke("bind", base, "isAssignableFrom", signature);
  const filter = await jvm.invokeStatic("java.lang.invoke.MethodHandleProxies", "asInterfaceInstance", predicate, test);
  const [all, others] = [await load(classNames), await load(classNames)];
  await others.invoke("removeIf", filter);
  await all.invoke("removeAll", others);
  return (await asJson<string[]>(spark, [all])).flat();
}

/** Every function that SHOW FUNCTIONS lists, with the role that the server's own classes give it. */
export async function serverFunctions(spark: Spark): Promise<ServerFunction[]> {
  const entries = new Map((await readRegistry(spark)).map((entry) => [entry.name, entry]));
  const classNames = [...entries.values()].map((entry) => entry.className).filter((name) => name?.startsWith("org."));
  const byClass = new Map<string, string>();
  for (const [supertype, role] of Object.entries(BY_SUPERTYPE))
    for (const name of await subclasses(spark, `${CATALYST}.expressions.${supertype}`, classNames))
      byClass.set(name, role);
  const roleOf = ({ name, group, className }: Entry): string =>
    BY_GROUP[group] ?? byClass.get(className) ?? (IMPURE_LATER.includes(name) ? "random" : "scalar");
  const names = (await (await spark.sql("SHOW SYSTEM FUNCTIONS")).pull("function")) as string[];
  return names.sort().map((name) => {
    const entry = entries.get(name);
    if (!entry) return { name, role: "table", signature: undefined, examples: [] };
    const signature = /^\s*(\w+\(.*?\))\s+-\s/.exec(entry.usage)?.[1];
    const calls = [...entry.examples.matchAll(/> SELECT (\w+\(.*\));/g)].map(([, call]) => call as string);
    const examples = calls.filter(
      (call) => call.startsWith(`${name}(`) && !/\) (FROM|OVER|\W) |\), \w+\(\w*\)$/.test(call),
    );
    return { name, role: roleOf(entry), signature, examples };
  });
}
