import { SparkJvm } from "./jvm.js";

/** Streams. */
export class SparkStream extends SparkJvm {}
