// `#core/solver`: solving and planning auctions. A door of its own, so that the SDK loads no solver.
export { type Auction, type Bid, type BidLocator, MAX_BIDS, parseAuction, parseMatrix } from "./auction.js";
export { requireFeasible } from "./feasibility.js";
export { solveLp } from "./highs-lp.js";
export { loadHighs } from "./highs-model.js";
export type { Supervision } from "./highs-solver.js";
export { exactHint } from "./hint.js";
export { suggestLevels } from "./menu.js";
export {
  bestForBudget,
  buyOneLevel,
  type Price,
  priceCurve,
  quotable,
  supplyCurve,
  type UniformPurchase,
} from "./planning.js";
export { withTerms } from "./problem.js";
export { allocate, type SolveOptions, solve, solveMatrix, solveProblem } from "./solve.js";
