// The exact solver's speed targets, and how it fares on each kind of market. docs/benchmarks.md gives the figures.
import { assert, hasCode, type TermsInput } from "#core";
import { solveMatrix } from "#core/solver";
import { benchMatrix, COST_MODELS, LEVELS } from "./auctions.js";
import { elapsedMs, machine, median, medianMs, ms, reportTarget } from "./measure.js";

type Market = [TermsInput, Float64Array];

const exactly = ([terms, costs]: Market, solver: "fast" | "highs" = "fast"): ReturnType<typeof solveMatrix> =>
  solveMatrix({ ...terms, guarantee: "exact" }, costs, { solver });

async function againstHighs(): Promise<void> {
  const market = benchMatrix(100, COST_MODELS.convex);
  const firstMs = await elapsedMs(() => exactly(market));
  const { payments } = await exactly(market);
  const highsMs = await elapsedMs(async () => {
    const reference = await exactly(market, "highs");
    assert(
      payments.every((payment, row) => Math.abs(payment - reference.payments[row]!) < 1e-9),
      "both solvers pay the same",
    );
  });
  const ownMs = await medianMs(9, () => exactly(market));
  const speedup = Math.round(highsMs / ownMs);
  const times = `HiGHS ${ms(highsMs)}, solveMatrix ${ms(ownMs)} (first call ${ms(firstMs)})`;
  reportTarget(`100 providers: ${times}, ${speedup}×`, "100×", speedup >= 100);
}

/** The time depends on the luck of the bids, so this takes the median of several markets. */
async function growth(): Promise<void> {
  const medians: number[] = [];
  for (const providers of [100, 1000]) {
    const times: number[] = [];
    for (let seed = 1; seed <= 9; seed++) {
      const market = benchMatrix(providers, COST_MODELS.convex, LEVELS.arbitrary, seed);
      times.push(await medianMs(3, () => exactly(market)));
    }
    medians.push(median(times));
  }
  const factor = medians[1]! / medians[0]!;
  reportTarget(
    `100 → 1,000 providers: ${medians.map(ms).join(" → ")}, ${factor.toFixed(1)}×`,
    "20×",
    factor < 20,
  );
}

async function againstLp(): Promise<void> {
  const market = benchMatrix(100_000, COST_MODELS.convex, LEVELS.whole);
  const lpMs = await medianMs(15, () => solveMatrix(...market));
  const exactMs = await medianMs(15, () => exactly(market));
  const ratio = exactMs / lpMs;
  const times = `LP ${ms(lpMs)}, exact ${ms(exactMs)}`;
  reportTarget(`100,000 providers, whole units: ${times}, ratio ${ratio.toFixed(1)}`, "5", ratio <= 5);
}

async function everyModel(): Promise<void> {
  // Odd sizes, since round ones let some models meet the target with no search at all.
  const sizes = [21, 1001, 10_001];
  for (const [kind, levels] of Object.entries(LEVELS)) {
    console.log(`${kind} levels, with ${sizes.join(", ")} providers`);
    for (const [name, model] of Object.entries(COST_MODELS)) {
      const cells: string[] = [];
      for (const providers of sizes) {
        const market = benchMatrix(providers, model, levels);
        let outcome = "";
        const time = await elapsedMs(() =>
          exactly(market).catch((error: unknown) => {
            if (!hasCode(error, "SOLVER_FAILED")) throw error;
            outcome = "refused in ";
          }),
        );
        cells.push(outcome + ms(time));
      }
      console.log(`  ${name}: ${cells.join(", ")}`);
    }
  }
}

console.log(machine());
await againstHighs();
await growth();
await againstLp();
await everyModel();
