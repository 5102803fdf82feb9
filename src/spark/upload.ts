import { SparkSources } from "./sources.js";

/** Local data, sent up. */
export class SparkUpload extends SparkSources {}
