import { SparkUpload } from "./upload.js";

/** Files and the catalog. */
export class SparkIo extends SparkUpload {}
