// Ten million rows through `noisebid provider inspect`, for its time and its peak memory.
import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { assert } from "#core";
import { machine, reportTarget } from "./measure.js";

const ROWS = 10_000_000;
const BLOCK = 100_000;
const PRINT_PEAK =
  'data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))';

const FORMATS: Record<string, { start: string; row(index: number): string; end?: string }> = {
  CSV: { start: "id,weight\n", row: (i) => `${i},${(50 + (i % 500) / 10).toFixed(1)}\n` },
  "CSV whose decimal mark is in doubt to the end": {
    start: "id;weight\n",
    row: (i) => `${i};${50 + (i % 50)},125\n`,
  },
  "JSON, on one line": {
    start: "[",
    row: (i) => `${i ? "," : ""}{"id":${i},"weight":${50 + (i % 500) / 10}}`,
    end: "]",
  },
};

console.log(machine());
const folder = mkdtempSync(join(tmpdir(), "noisebid-bench-"));
try {
  const file = join(folder, "data");
  const cli = fileURLToPath(new URL("../packages/cli/src/main.js", import.meta.url));
  for (const [name, { start, row, end = "" }] of Object.entries(FORMATS)) {
    writeFileSync(file, start);
    for (let at = 0; at < ROWS; at += BLOCK)
      appendFileSync(file, Array.from({ length: BLOCK }, (_, i) => row(at + i)).join(""));
    appendFileSync(file, end);

    const startMs = performance.now();
    const args = [
      "--import",
      PRINT_PEAK,
      cli,
      "provider",
      "inspect",
      "--data",
      file,
      "--column",
      "weight",
      "--bounds",
      "0,200",
      "--json",
    ];
    const [result, peakKiB] = spawnSync(process.execPath, args, { encoding: "utf8" }).stdout.split("\n");
    assert(JSON.parse(result!).rows === ROWS, "every row is read");
    const peakMiB = Math.round(Number(peakKiB) / 1024);
    reportTarget(
      `${name}: ${((performance.now() - startMs) / 1000).toFixed(1)} s, ${peakMiB} MiB`,
      "256 MiB",
      peakMiB <= 256,
    );
  }
} finally {
  rmSync(folder, { recursive: true });
}
