import { SparkStream } from "./stream.js";

/** A session on a Spark server. `connect` makes one. */
export class Spark extends SparkStream {}
