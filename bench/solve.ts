// The solver's speed targets. docs/benchmarks.md gives the method and the figures.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { assert, toMatrixSolution } from "#core";
import { loadHighs, parseMatrix, solve, solveLp, solveMatrix } from "#core/solver";
import { asAuction, benchMatrix, COST_MODELS } from "./auctions.js";
import { elapsedMs, machine, median, medianMs, ms, peakMemoryMiB, reportTarget } from "./measure.js";

async function againstHighs(): Promise<void> {
  const [terms, costs] = benchMatrix(1000, COST_MODELS.convex);
  const auction = asAuction(terms, costs);
  const highs = await loadHighs();
  const problem = parseMatrix(terms, costs);
  const reference = toMatrixSolution(
    problem,
    solveLp(highs, problem, () => {}),
  );
  const firstMs = await elapsedMs(() => solveMatrix(terms, costs));
  const { payments } = await solveMatrix(terms, costs);
  assert(
    payments.every((payment, row) => Math.abs(payment - reference.payments[row]!) < 1e-6),
    "both solvers pay the same",
  );
  const highsMs = await medianMs(3, () => solveLp(highs, problem, () => {}));
  const matrixMs = await medianMs(1001, () => solveMatrix(terms, costs));
  const objectMs = await medianMs(1001, () => solve(auction));
  const speedup = Math.round(highsMs / matrixMs);
  reportTarget(
    `1,000 providers: HiGHS in WebAssembly ${ms(highsMs)}, solveMatrix ${ms(matrixMs)} (first call ${ms(firstMs)}), ${speedup}×`,
    "2,000×",
    speedup >= 2000,
  );
  console.log(
    `  solve, with an object for each bid and award: ${ms(objectMs)}, ${Math.round(highsMs / objectMs)}×`,
  );
}

async function againstSort(): Promise<void> {
  const [terms, costs] = benchMatrix(1_000_000, COST_MODELS.convex);
  const sortTimes: number[] = [];
  const solveTimes: number[] = [];
  for (let run = 0; run < 5; run++) {
    const copy = costs.slice();
    sortTimes.push(await elapsedMs(() => copy.sort()));
    solveTimes.push(await elapsedMs(() => solveMatrix(terms, costs)));
    gc?.();
  }
  const ratio = median(solveTimes) / median(sortTimes);
  const times = `sort ${ms(median(sortTimes))}, solveMatrix ${ms(median(solveTimes))}`;
  reportTarget(`1,000,000 providers: ${times}, ratio ${ratio.toFixed(2)}`, "0.5", ratio <= 0.5);
  reportTarget(`  peak memory of this process: ${peakMemoryMiB()} MiB`, "1,024 MiB", peakMemoryMiB() < 1024);
}

async function growth(): Promise<void> {
  for (const [name, model] of Object.entries(COST_MODELS)) {
    const times: number[] = [];
    for (const providers of [100_000, 1_000_000]) {
      const [terms, costs] = benchMatrix(providers, model);
      times.push(await medianMs(5, () => solveMatrix(terms, costs)));
      gc?.();
    }
    const factor = times[1]! / times[0]!;
    reportTarget(`  ${name}: ${times.map(ms).join(" → ")} for 10× the providers`, "15×", factor <= 15);
  }
  const auction = asAuction(...benchMatrix(1_000_000, COST_MODELS.convex));
  console.log(
    `  solve, with an object for each bid and award: ${ms(await medianMs(3, () => solve(auction)))}`,
  );
}

async function wholeCommand(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "noisebid-bench-"));
  try {
    const file = join(folder, "auction.json");
    writeFileSync(file, JSON.stringify(asAuction(...benchMatrix(200_000, COST_MODELS.convex))));
    const node = (...args: string[]): Buffer => execFileSync(process.execPath, args, { maxBuffer: 2 ** 30 });
    const echo = 'console.log(JSON.stringify(JSON.parse(fs.readFileSync(process.argv[1], "utf8"))))';
    const cli = fileURLToPath(new URL("../packages/cli/src/main.js", import.meta.url));
    const { awards } = JSON.parse(node(cli, "solve", file, "--json").toString());
    assert(awards.length === 200_000, "the command prints every award");
    const echoMs = await medianMs(5, () => node("-e", echo, file));
    const commandMs = await medianMs(5, () => node(cli, "solve", file, "--json"));
    const ratio = commandMs / echoMs;
    const times = `parse and print ${ms(echoMs)}, solve --json ${ms(commandMs)}`;
    reportTarget(`200,000 bids: ${times}, ratio ${ratio.toFixed(2)}`, "4", ratio <= 4);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

console.log(machine());
await againstHighs();
await againstSort();
await growth();
await wholeCommand();
