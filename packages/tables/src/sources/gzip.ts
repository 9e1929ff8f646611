import { pipeline } from "node:stream";
import { DataError, hasCode } from "#core";
import { refuseIfSwollen } from "./unpacking.js";

export const isGzip = (head: Uint8Array): boolean => head[0] === 0x1f && head[1] === 0x8b;

/** The unpacked bytes. `path` names the file in errors. */
export async function* gunzipped(
  bytes: AsyncIterable<Uint8Array>,
  path = "the file",
): AsyncGenerator<Buffer> {
  const { createGunzip } = await import("node:zlib");
  const gunzip = createGunzip({ chunkSize: 64 * 1024 });
  let unpackedBytes = 0;
  try {
    // An error of either stream comes out of the loop.
    for await (const chunk of pipeline(bytes, gunzip, () => {})) {
      unpackedBytes += chunk.length;
      refuseIfSwollen(path, gunzip.bytesWritten, unpackedBytes);
      yield chunk;
    }
  } catch (error) {
    if (!hasCode(error, "Z_BUF_ERROR", "Z_DATA_ERROR")) throw error;
    throw new DataError(path, null, "this gzip file is damaged or cut short. Copy or pack it again.");
  }
}
