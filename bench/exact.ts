// How long the exact guarantee takes, up to the size that noisebid accepts.
import { solveMatrix } from "#core/solver";
import { benchMatrix, COST_MODELS } from "./auctions.js";
import { elapsedMs, machine } from "./measure.js";

console.log(machine());
const sizes = [
  [10, 8],
  [20, 8],
  [100, 8],
  [100, 12],
] as const;
for (const [providers, levels] of sizes) {
  for (const [name, model] of Object.entries(COST_MODELS)) {
    // This one is a subset-sum problem, and past this size it only measures the time limit.
    if (model === COST_MODELS["one price for all precision"] && providers > 20) continue;
    const [terms, costs] = benchMatrix(providers, model, levels);
    const seconds = (await elapsedMs(() => solveMatrix({ ...terms, guarantee: "exact" }, costs))) / 1000;
    console.log(`${providers} providers, ${levels} levels, ${name}: ${seconds.toFixed(1)} s`);
  }
}
