// A lock that the kernel releases when its holder dies and keeps while it is paused: a listening socket in the
// folder. Process ids would not do, since they repeat across containers that share a volume.
import { once } from "node:events";
import { existsSync } from "node:fs";
import { readdir, realpath, rm, symlink } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileError, hasCode, NoisebidError, randomHex, taggedHash } from "#core";

const LOCK_NAME = /^\.lock-[0-9a-f]{8}$/;
const MAX_SOCKET_FOLDER_BYTES = 80;

const isListening = (path: string): Promise<boolean> =>
  new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on("error", (error) => resolve(!hasCode(error, "ECONNREFUSED", "ENOENT")));
  });

/** Resolves with the function that releases the lock. */
export async function lockFolder(given: string): Promise<() => Promise<void>> {
  const taken = new NoisebidError(
    "STATE_LOCKED",
    `${given} is in use by another process. Stop it, or use another folder.`,
  );
  const folder = await realpath(given);
  const name = `.lock-${randomHex(4)}`;
  const server = createServer((socket) => socket.destroy()).unref();
  const release = async (): Promise<void> => {
    server.close();
    await rm(join(folder, name), { force: true });
  };
  // A socket's path is limited to about 100 bytes.
  const alias =
    Buffer.byteLength(folder) > MAX_SOCKET_FOLDER_BYTES ? join(tmpdir(), `nb-${randomHex(4)}`) : folder;
  try {
    if (process.platform === "win32") {
      await once(
        server.listen(`\\\\.\\pipe\\noisebid-${taggedHash("lock", folder.toLowerCase())}`),
        "listening",
      );
      return release;
    }
    if (alias !== folder) await symlink(folder, alias);
    // Each contender listens first and looks second, so of any two at least one sees the other.
    await once(server.listen(join(alias, name)), "listening");
    for (const other of await readdir(folder)) {
      if (other === name || !LOCK_NAME.test(other)) continue;
      if (await isListening(join(alias, other))) throw taken;
      await rm(join(folder, other), { force: true });
    }
    if (!existsSync(join(folder, name))) throw taken;
    return release;
  } catch (error) {
    await release();
    throw error === taken || hasCode(error, "EADDRINUSE") ? taken : fileError("write", given, error);
  } finally {
    if (alias !== folder) await rm(alias, { force: true });
  }
}
