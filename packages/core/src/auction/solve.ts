import { invalidInput } from "../errors/errors.js";
import { type Auction, parseAuction, parseMatrix } from "./auction.js";
import { solveFast } from "./fast-solver.js";
import { requireFeasible } from "./feasibility.js";
import { requireWithinHighsLimits, type Supervision, solveWithHighs } from "./highs-solver.js";
import type { Allocation, Problem } from "./problem.js";
import { type MatrixSolution, type Solution, toMatrixSolution, toSolution } from "./solution.js";
import type { TermsInput } from "./terms.js";

export interface SolveOptions extends Supervision {
  /** The solver for the LP, by default `fast`. The `exact` guarantee always uses HiGHS. */
  solver?: "fast" | "highs";
}

export async function allocate(problem: Problem, options: SolveOptions = {}): Promise<Allocation> {
  const { solver = "fast" } = options;
  if (solver !== "fast" && solver !== "highs") throw invalidInput('solver must be "fast" or "highs".');
  const usesHighs = solver === "highs" || problem.terms.guarantee === "exact";
  if (usesHighs) requireWithinHighsLimits(problem.terms, problem.providers);
  requireFeasible(problem);
  return usesHighs ? solveWithHighs(problem, options) : solveFast(problem);
}

/**
 * Finds the cheapest way to reach the target variance, and every provider's VCG payment
 * (Cummings, Ligett, Roth, Wu and Ziani 2014, Algorithm 1). Ties go to the provider whose name sorts first.
 *
 * @throws NoisebidError `INVALID_INPUT`, `INFEASIBLE`, `PIVOTAL_PROVIDER` or `SOLVER_FAILED`
 * @example
 * const { awards } = await solve({
 *   levels: [1, 4],
 *   targetVariance: 2,
 *   bids: [{ provider: "a", costs: [5, 1] }, { provider: "b", costs: [6, 2] }, { provider: "c", costs: [9, 2] }],
 * });
 */
export async function solve(auction: Auction, options: SolveOptions = {}): Promise<Solution> {
  const problem = parseAuction(auction);
  return toSolution(problem, await allocate(problem, options));
}

/**
 * {@link solve} without an object for each provider, for millions of them. `costs` has a row for each provider
 * and a column for each level, row after row; `Infinity` is "not offered". Ties go to the earlier row.
 */
export async function solveMatrix(
  terms: TermsInput,
  costs: Float64Array,
  options: SolveOptions = {},
): Promise<MatrixSolution> {
  const problem = parseMatrix(terms, costs);
  return toMatrixSolution(problem, await allocate(problem, options));
}
