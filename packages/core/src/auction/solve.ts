import { hasCode, invalidInput } from "../errors/errors.js";
import { inTurns } from "../turns.js";
import { type Auction, parseAuction, parseMatrix } from "./auction.js";
import { solveExact } from "./exact/exact-solver.js";
import { Work } from "./exact/work.js";
import { solveFast } from "./fast-solver.js";
import { requireFeasible } from "./feasibility.js";
import { highsRefusal, type Supervision, solveWithHighs } from "./highs-solver.js";
import { exactHint } from "./hint.js";
import type { Allocation, Problem } from "./problem.js";
import { type MatrixSolution, type Solution, toMatrixSolution, toSolution } from "./solution.js";
import type { TermsInput } from "./terms.js";

/** The exact solver's limit on work: a few seconds, and in a large auction enough to read it many times over. */
const EXACT_STEPS = 500_000_000;
const EXACT_STEPS_PER_PROVIDER = 2000;

export interface SolveOptions extends Supervision {
  /** `fast` (the default) is noisebid's own solver, under every guarantee. `highs` is there to check it. */
  solver?: "fast" | "highs";
}

export async function allocate(problem: Problem, options: SolveOptions = {}): Promise<Allocation> {
  const { solver = "fast" } = options;
  if (solver !== "fast" && solver !== "highs") throw invalidInput('solver must be "fast" or "highs".');
  const refusal = solver === "highs" ? highsRefusal(problem) : null;
  if (refusal !== null) throw invalidInput(refusal);
  requireFeasible(problem);
  if (solver === "highs") return solveWithHighs(problem, options);
  return problem.terms.guarantee === "exact" ? allocateExactly(problem, options) : solveFast(problem);
}

async function allocateExactly(problem: Problem, supervision: Supervision): Promise<Allocation> {
  const work = new Work(EXACT_STEPS + EXACT_STEPS_PER_PROVIDER * problem.providers);
  const onSolved = (count: number): void => supervision.onProgress?.(count, problem.providers + 1);
  try {
    return await inTurns(solveExact(problem, work, onSolved), supervision.signal);
  } catch (error) {
    // Whatever HiGHS can solve must go on solving, if only so that its transcripts verify.
    if (!hasCode(error, "SOLVER_FAILED") || highsRefusal(problem) !== null) throw error;
    return solveWithHighs(problem, supervision);
  }
}

/** The solution of an auction with named bids, and the hint where there is one. */
export async function solveProblem(problem: Problem, options: SolveOptions): Promise<Solution> {
  const solution = toSolution(problem, await allocate(problem, options));
  const hint = await exactHint(problem);
  return hint === null ? solution : { ...solution, exactHint: hint };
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
  return solveProblem(parseAuction(auction), options);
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
