import { SparkIo } from "./io.js";

/** Tasks on the executors, and the JVM. */
export class SparkJvm extends SparkIo {}
