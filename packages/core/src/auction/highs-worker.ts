// The worker thread's entry point. A solve blocks its thread, so it never runs on the caller's.
import { parentPort } from "node:worker_threads";
import { messageOf } from "../errors/errors.js";
import { solveInteger } from "./highs-exact.js";
import { solveLp } from "./highs-lp.js";
import { loadHighs } from "./highs-model.js";
import { type Allocation, cheapestCost, type Problem } from "./problem.js";

export type WorkerReport = { solved: number } | { allocation: Allocation } | { failure: string };

const highs = await loadHighs();
const report = (message: WorkerReport): void => parentPort!.postMessage(message);

/** What a provider costs whatever is bought from it changes no choice, and if it is huge it drowns the rest. */
function solveAboveCheapest(problem: Problem): Allocation {
  const width = problem.terms.levels.length;
  const cheapest = Float64Array.from({ length: problem.providers }, (_, provider) =>
    cheapestCost(problem, provider),
  );
  const costs = problem.costs.map((cost, at) => cost - cheapest[Math.floor(at / width)]!);
  const solve = problem.terms.guarantee === "exact" ? solveInteger : solveLp;
  const allocation = solve(highs, { ...problem, costs }, (solved) => report({ solved }));
  return {
    ...allocation,
    contributions: allocation.contributions.map((each, provider) => each - cheapest[provider]!),
  };
}

parentPort!.on("message", (problem: Problem) => {
  try {
    report({ allocation: solveAboveCheapest(problem) });
  } catch (error) {
    report({ failure: messageOf(error) });
  }
});
