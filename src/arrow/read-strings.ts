import { constants, isAscii } from "node:buffer";
import { type ArrowColumn, bytesOf, isPresent } from "./format.js";
import { mapPresent } from "./read-scalars.js";

// Most of the cost of a large result is the garbage collector's, so a short value that repeats is allocated once.
const MAX_SHARED_BYTES = 24;
const SLOTS = 4096;
/** Sharing is given up for a column once misses outnumber hits by this much. */
const PATIENCE = 512;

/** For each hash, the index of the last value that had it. Stale entries are harmless: bytes are compared. */
const lastWithHash = new Int32Array(SLOTS);

export function readStrings(column: ArrowColumn): unknown[] {
  const { offsets, length } = column;
  const bytes = bytesOf(column.values).subarray(0, offsets[length]);
  if (bytes.length > constants.MAX_STRING_LENGTH) {
    return mapPresent(column, (i) => bytes.toString("utf8", offsets[i], offsets[i + 1]));
  }
  // Read as Latin-1 the whole column is one string in which byte offsets hold, and ASCII values are right as they are.
  const text = bytes.toString("latin1");
  const allAscii = isAscii(bytes);
  const result = new Array<string | null>(length);
  let patience = PATIENCE;
  for (let i = 0; i < length; i++) {
    if (!isPresent(column, i)) {
      result[i] = null;
      continue;
    }
    const start = offsets[i] as number;
    const end = offsets[i + 1] as number;
    if (patience > 0 && end - start <= MAX_SHARED_BYTES) {
      const twin = result[earlierTwin(bytes, offsets, i)];
      patience += twin ? 1 : -1;
      if (twin) {
        result[i] = twin;
        continue;
      }
    }
    let at = allAscii ? end : start;
    while (at < end && (bytes[at] as number) < 128) at++;
    result[i] = at === end ? text.slice(start, end) : bytes.toString("utf8", start, end);
  }
  return result;
}

/** The index of an earlier value with the same bytes, or `index` itself. */
function earlierTwin(bytes: Uint8Array, offsets: Int32Array, index: number): number {
  const start = offsets[index] as number;
  const size = (offsets[index + 1] as number) - start;
  let hash = 0;
  for (let k = 0; k < size; k++) hash = (hash * 31 + (bytes[start + k] as number)) & (SLOTS - 1);
  const other = lastWithHash[hash] as number;
  lastWithHash[hash] = index;
  if (other >= index) return index;
  const otherStart = offsets[other] as number;
  if ((offsets[other + 1] as number) - otherStart !== size) return index;
  for (let k = 0; k < size; k++) if (bytes[start + k] !== bytes[otherStart + k]) return index;
  return other;
}
