import { type FileHandle, link, open, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { fileError, hasCode, invalidInput, randomHex } from "#core";

async function withFile(
  path: string,
  flags: string,
  mode: number,
  use: (file: FileHandle) => Promise<void>,
): Promise<void> {
  const file = await open(path, flags, mode);
  try {
    await use(file);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Creates a file whole or not at all, and durably. It never replaces one. */
export async function createFile(path: string, content: string | Uint8Array, mode = 0o644): Promise<void> {
  const draft = `${path}.${randomHex(4)}.tmp`;
  try {
    await withFile(draft, "wx", mode, (file) => file.writeFile(content));
    await link(draft, path);
    if (process.platform !== "win32") await withFile(dirname(path), "r", 0, async () => {});
  } catch (error) {
    if (hasCode(error, "EEXIST"))
      throw invalidInput(`${path} already exists, and was left as it is. Choose another path.`);
    throw fileError("write", path, error);
  } finally {
    await rm(draft, { force: true }).catch(() => {});
  }
}
