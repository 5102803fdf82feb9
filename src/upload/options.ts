import type { RunOptions } from "../connect/options.js";
import { invalid } from "../expr/arguments.js";

/** How much of an upload the server has. */
export interface UploadProgress {
  rows: number;
  /** Bytes of Arrow data. */
  bytes: number;
}

/** Options of an upload. The timeout covers all of it. */
export interface UploadOptions extends Omit<RunOptions, "onProgress"> {
  /** Also makes the table a temporary view of this name, replacing any. */
  name?: string | undefined;
  /** Spreads the rows, in order, over this many partitions. */
  partitions?: number | undefined;
  /** Called each time a chunk has arrived. */
  onProgress?: ((progress: UploadProgress) => void) | undefined;
}

/** @internal */
export interface UploadSettings extends UploadOptions {
  /** The public method, for messages. */
  caller?: string;
  /** A word for the view's name. */
  hint?: string;
  /** What `showQuery()` says of the view, in place of the number of rows. */
  comment?: string;
}

export const UPLOAD_OPTION_NAMES = ["name", "partitions", "onProgress", "signal", "timeout", "tags"] as const;

const MAX_PARTITIONS = 100_000;

export function checkUploadOptions(caller: string, { name, partitions }: UploadOptions): void {
  if (name !== undefined && (typeof name !== "string" || name === "")) throw invalid(caller, "name must be text", name);
  if (partitions !== undefined && !(Number.isInteger(partitions) && partitions >= 1 && partitions <= MAX_PARTITIONS)) {
    throw invalid(caller, `partitions must be a whole number from 1 to ${MAX_PARTITIONS}`, partitions);
  }
}
