// A socket answers only on the machine and through the mount where it was made. For everyone else, a lock's holder
// keeps touching an empty file, whose name says from where its socket can be reached.
import { open, readFile, stat } from "node:fs/promises";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { hasCode, taggedHash } from "#core";

export const PULSE_MS = 500;
/** Well over the two seconds to which the coarsest file systems round a time. */
const SILENCE_MS = 5000;

/** Equal for two processes if they can reach each other's sockets in this folder. */
export async function viewOf(folder: string): Promise<string> {
  // Containers have host names of their own, and share their kernel's id.
  const machine = await readFile("/proc/sys/kernel/random/boot_id", "utf8").catch(() => hostname());
  const mount = process.platform === "win32" ? folder.toLowerCase() : String((await stat(folder)).dev);
  return taggedHash("lock/view", machine.trim(), mount).slice(0, 16);
}

/** Opening the file makes a network file system ask its server. */
async function lastPulse(path: string): Promise<number | null> {
  try {
    const file = await open(path);
    return (await file.stat().finally(() => file.close())).mtimeMs;
  } catch (error) {
    if (hasCode(error, "ENOENT", "ESTALE")) return null;
    throw error;
  }
}

/** It waits for a change, so the holder's clock need not agree with ours. */
export async function isPulsing(path: string): Promise<boolean> {
  const first = await lastPulse(path);
  for (let waitedMs = 0; first !== null && waitedMs < SILENCE_MS; waitedMs += PULSE_MS) {
    await sleep(PULSE_MS);
    const latest = await lastPulse(path);
    if (latest !== first) return latest !== null;
  }
  return false;
}
