import { createWriteStream } from "node:fs";
import { rename, rm, stat } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { fileError, NoisebidError } from "#core";

/** Replaces a file only once all of its new content has arrived. A device or a pipe is simply written to. */
export async function writeOutput(
  path: string,
  content: Iterable<string> | AsyncIterable<string>,
): Promise<void> {
  const isDevice = await stat(path).then(
    (found) => !found.isFile(),
    () => false,
  );
  const draft = isDevice ? path : `${path}.${process.pid}.tmp`;
  try {
    await pipeline(content, createWriteStream(draft));
    if (!isDevice) await rename(draft, path);
  } catch (error) {
    if (!isDevice) await rm(draft, { force: true }).catch(() => {});
    throw error instanceof NoisebidError ? error : fileError("write", path, error);
  }
}
