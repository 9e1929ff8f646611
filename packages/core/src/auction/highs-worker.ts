// The worker thread's entry point. A solve blocks its thread, so it never runs on the caller's.
import { parentPort } from "node:worker_threads";
import { messageOf } from "../errors.js";
import { solveExact } from "./highs-exact.js";
import { solveLp } from "./highs-lp.js";
import { loadHighs } from "./highs-model.js";
import type { Allocation, Problem } from "./problem.js";

export type WorkerReport = { solved: number } | { allocation: Allocation } | { failure: string };

const highs = await loadHighs();
const report = (message: WorkerReport): void => parentPort!.postMessage(message);

parentPort!.on("message", (problem: Problem) => {
  const solve = problem.terms.guarantee === "exact" ? solveExact : solveLp;
  try {
    report({ allocation: solve(highs, problem, (solved) => report({ solved })) });
  } catch (error) {
    report({ failure: messageOf(error) });
  }
});
