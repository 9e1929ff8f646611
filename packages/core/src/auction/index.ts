// `#core/solver`: solving and planning auctions. A door of its own, so that the SDK loads no solver.
export { type Auction, type Bid, type BidLocator, MAX_BIDS, parseAuction, parseMatrix } from "./auction.js";
export { solveLp } from "./highs-lp.js";
export { loadHighs } from "./highs-model.js";
export {
  MAX_EXACT_LEVELS,
  MAX_EXACT_PROVIDERS,
  requireWithinHighsLimits,
  type Supervision,
} from "./highs-solver.js";
export { suggestLevels } from "./menu.js";
export {
  bestForBudget,
  buyOneLevel,
  type Price,
  priceCurve,
  quotable,
  supplyCurve,
  type UniformPurchase,
  withTerms,
} from "./planning.js";
export { allocate, type SolveOptions, solve, solveMatrix } from "./solve.js";
