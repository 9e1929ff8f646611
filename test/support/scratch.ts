import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";

/** A folder that is removed when the test ends, after whatever was started later has been stopped. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "noisebid-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

export function scratchFile(content, name = "data.csv") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

export function freePort() {
  return new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

/** Retries an assertion until it holds. The limit only bounds a failing test; it is no speed target. */
export const eventually = (check, timeout = 60_000) => vi.waitFor(check, { timeout, interval: 25 });

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
