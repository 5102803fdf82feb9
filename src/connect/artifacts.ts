import zlib from "node:zlib";
import { unavailable } from "./failure.js";
import type { RemoteSession } from "./remote-session.js";
import type { RequestOf } from "./transport.js";

const CHUNK_BYTES = 1 << 20;

/** Sends a file to the session. Spark accepts the same bytes under the same name twice, so a cut upload starts over. */
export async function uploadArtifact(session: RemoteSession, name: string, bytes: Uint8Array, signal: AbortSignal) {
  await session.retrying(signal, async (line) => {
    const { artifacts } = session.accept(await line.upload("addArtifacts", requests(session, name, bytes), signal));
    if (!artifacts[0]?.isCrcSuccessful) throw unavailable(`${name} was damaged on its way`);
  });
}

function* requests(session: RemoteSession, name: string, bytes: Uint8Array): Generator<RequestOf<"addArtifacts">> {
  const chunk = (index: number) => {
    const data = bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES);
    return { data, crc: BigInt(crc32(data)) };
  };
  const count = Math.ceil(bytes.length / CHUNK_BYTES);
  if (count <= 1) {
    // Spark never closes a chunked artifact that has only its first chunk.
    yield { ...session.header, payload: { case: "batch", value: { artifacts: [{ name, data: chunk(0) }] } } };
    return;
  }
  const begin = { name, totalBytes: BigInt(bytes.length), numChunks: BigInt(count), initialChunk: chunk(0) };
  yield { ...session.header, payload: { case: "beginChunk", value: begin } };
  for (let index = 1; index < count; index++)
    yield { ...session.header, payload: { case: "chunk", value: chunk(index) } };
}

/** Before Node 20.15, zlib gives a checksum only in the trailer of a gzip stream. */
function crc32(data: Uint8Array): number {
  if (typeof zlib.crc32 === "function") return zlib.crc32(data);
  const gzip = zlib.gzipSync(data, { level: 0 });
  return gzip.readUInt32LE(gzip.length - 8);
}
