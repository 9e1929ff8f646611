import { NoisebidError } from "../errors/errors.js";
import { inTurns } from "../turns.js";
import { solveExact } from "./exact/exact-solver.js";
import { Work } from "./exact/work.js";
import { solveFast } from "./fast-solver.js";
import { requireFeasible } from "./feasibility.js";
import { lotteryMargin } from "./gain.js";
import { type Problem, withTerms } from "./problem.js";
import { type ExactHint, summarise } from "./solution.js";

/** Paying at most this share is paying clearly less. */
const CLEARLY_LESS = 0.9;

/** A hint must be cheap: it is not sought where the strict margin is slight or the auction large, nor for long. */
const LEAST_MARGIN_SHARE = 0.01;
const MOST_PROVIDERS = 2000;
const MOST_STEPS = 2_000_000;

/** What `exact` would have paid for the same bids, if the guarantee is `strict` and that is clearly less. */
export async function exactHint(problem: Problem): Promise<ExactHint | null> {
  if (problem.providers > MOST_PROVIDERS) return null;
  if (lotteryMargin(problem.terms) <= LEAST_MARGIN_SHARE * problem.required) return null;
  // A budget would give `exact` another reserve price. With none, the hint cannot promise too much.
  const exact = withTerms(problem, { guarantee: "exact", reservePrice: null });
  try {
    requireFeasible(problem);
    requireFeasible(exact);
    const strictPayment = summarise(problem, solveFast(problem)).expectedPayment;
    const allocation = await inTurns(solveExact(exact, new Work(MOST_STEPS)));
    const exactPayment = summarise(exact, allocation).expectedPayment;
    return exactPayment < CLEARLY_LESS * strictPayment ? { strictPayment, exactPayment } : null;
  } catch (error) {
    if (error instanceof NoisebidError) return null;
    throw error;
  }
}
