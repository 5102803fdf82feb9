import { StreamReader } from "../stream/reader.js";
import { Streams } from "../stream/streams.js";
import { SparkJvm } from "./jvm.js";

/** Streams. */
export class SparkStream extends SparkJvm {
  /** The sources of streams. Paths and hosts are as the cluster sees them. */
  get readStream(): StreamReader {
    return new StreamReader(this.session, (plan) => this.tableOf(plan));
  }

  /** The running queries of this Spark session. */
  get streams(): Streams {
    return new Streams(this.session);
  }
}
