import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";

/** Enough for the broker to start, and to get on with its work. */
const ROOM_BYTES = 2 ** 20;

/** Found by writing, since a quota or a reserve for root does not show in the free space. */
export async function hasRoom(folder: string): Promise<boolean> {
  const path = join(folder, "room.tmp");
  try {
    await writeFile(path, Buffer.alloc(ROOM_BYTES), { flush: true });
    return true;
  } catch {
    return false;
  } finally {
    await rm(path, { force: true }).catch(() => {});
  }
}
