// Rows through `noisebid provider inspect`, for its time and its peak memory. A source that a library reads is timed
// beside that library's bare read. Arguments: the number of rows (ten million), and a pattern for the sources to run.
import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { parquetWriteFile } from "hyparquet-writer";
import { assert } from "#core";
import { machine, median, reportTarget } from "./measure.js";
import { type Cluster, findPostgres, startCluster } from "./sources/cluster.js";
import { rowsXml, workbookParts, zipped } from "./sources/write-workbook.js";

const ROWS = Number(process.argv[2] ?? 10_000_000);
const CHOSEN = new RegExp(process.argv[3] ?? "", "i");
const SHEET_ROWS = Math.min(ROWS, 1_000_000);
const BLOCK = 100_000;
const PAIRS = 3;
const MAX_MIB = 256;
const MAX_RATIO = 1.5;
const PRINT_PEAK = new URL("sources/print-peak.js", import.meta.url).href;

const folder = mkdtempSync(join(tmpdir(), "noisebid-bench-"));
const file = join(folder, "data");
let cluster: Cluster | undefined;

const weight = (index: number): number => (500 + (index % 500)) / 10;
const csvRow = (index: number): string => `${index},${weight(index).toFixed(1)}\n`;

function writeText(
  start: string,
  row: (index: number) => string,
  end = "",
  pack = (text: string): string | Buffer => text,
): string[] {
  writeFileSync(file, pack(start));
  for (let at = 0; at < ROWS; at += BLOCK)
    appendFileSync(
      file,
      pack(Array.from({ length: Math.min(BLOCK, ROWS - at) }, (_, i) => row(at + i)).join("")),
    );
  appendFileSync(file, end);
  return [file];
}

interface Source {
  /** Stores the rows, and gives what follows --data. */
  prepare(): string[] | Promise<string[]>;
  /** Its name in bare-read.ts. */
  bare?: string;
  rows?: number;
}

const SOURCES: Record<string, Source> = {
  CSV: { prepare: () => writeText("id,weight\n", csvRow) },
  "CSV whose decimal mark is in doubt to the end": {
    prepare: () => writeText("id;weight\n", (i) => `${i};${50 + (i % 50)},125\n`),
  },
  "JSON, on one line": {
    prepare: () => writeText("[", (i) => `${i ? "," : ""}{"id":${i},"weight":${weight(i)}}`, "]"),
  },
  "CSV in gzip": { bare: "gzip", prepare: () => writeText("id,weight\n", csvRow, "", gzipSync) },
  "Excel workbook": {
    bare: "workbook",
    rows: SHEET_ROWS,
    prepare() {
      const people = rowsXml([
        ["id", "weight"],
        ...Array.from({ length: SHEET_ROWS }, (_, i) => [i, weight(i)]),
      ]);
      writeFileSync(file, zipped(workbookParts({ sheets: { people } })));
      return [file];
    },
  },
  Parquet: {
    bare: "parquet",
    prepare() {
      const ids = Int32Array.from({ length: ROWS }, (_, i) => i);
      const columnData = [
        { name: "id", data: ids },
        { name: "weight", data: Float64Array.from(ids, weight) },
      ];
      parquetWriteFile({ filename: file, columnData, rowGroupSize: BLOCK });
      return [file];
    },
  },
  PostgreSQL: {
    bare: "postgres",
    async prepare() {
      cluster = await startCluster();
      process.env.PGPASSWORD = cluster.password;
      await cluster.sql(`CREATE UNLOGGED TABLE people AS
        SELECT id, (50 + id % 500 / 10.0)::numeric(4, 1) AS weight FROM generate_series(0, ${ROWS - 1}) id`);
      await cluster.sql("VACUUM FREEZE people");
      return [cluster.url, "--table", "people"];
    },
  },
};

function measure(script: string, args: string[], rows: number): { seconds: number; peakMiB: number } {
  const command = ["--import", PRINT_PEAK, fileURLToPath(new URL(script, import.meta.url)), ...args];
  const startMs = performance.now();
  const { stdout, stderr, status } = spawnSync(process.execPath, command, { encoding: "utf8" });
  const seconds = (performance.now() - startMs) / 1000;
  const [result, peakKiB] = stdout.split("\n");
  assert(status === 0 && JSON.parse(result!).rows === rows, `every row is read: ${stdout}${stderr}`);
  return { seconds, peakMiB: Math.round(Number(peakKiB) / 1024) };
}

async function compare(name: string, { prepare, bare, rows = ROWS }: Source): Promise<void> {
  const data = await prepare();
  const inspect = [
    "provider",
    "inspect",
    "--data",
    ...data,
    "--column",
    "weight",
    "--bounds",
    "0,200",
    "--json",
  ];
  const runs = Array.from({ length: bare ? PAIRS : 1 }, () => ({
    ...measure("../packages/cli/src/main.js", inspect, rows),
    bareSeconds: bare ? measure("sources/bare-read.js", [bare, data[0]!], rows).seconds : 0,
  }));
  const seconds = median(runs.map((run) => run.seconds));
  const peakMiB = Math.max(...runs.map((run) => run.peakMiB));
  const figure = `${name}, ${rows.toLocaleString("en-US")} rows: ${seconds.toFixed(1)} s, ${peakMiB} MiB`;
  reportTarget(figure, `${MAX_MIB} MiB`, peakMiB <= MAX_MIB);
  if (!bare) return;
  const bareSeconds = median(runs.map((run) => run.bareSeconds));
  const ratio = seconds / bareSeconds;
  reportTarget(
    `  ${ratio.toFixed(2)} times the bare read's ${bareSeconds.toFixed(1)} s`,
    `${MAX_RATIO} times`,
    ratio <= MAX_RATIO,
  );
}

console.log(machine());
try {
  for (const [name, source] of Object.entries(SOURCES).filter(([name]) => CHOSEN.test(name))) {
    if (source.bare === "postgres" && !findPostgres())
      console.log(`${name}: skipped, since it is not installed`);
    else await compare(name, source);
  }
} finally {
  await cluster?.remove();
  rmSync(folder, { recursive: true });
}
