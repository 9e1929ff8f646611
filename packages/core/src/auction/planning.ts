// What the same bids would cost under other terms.
import { sum } from "../sum.js";
import { solveFast } from "./fast-solver.js";
import { reachableTargets } from "./feasibility.js";
import { buildHulls } from "./hulls.js";
import { costAt, createProblem, type Problem, totalPrecision } from "./problem.js";
import { summarise, type Totals } from "./solution.js";
import { fixTerms, meetsTarget, type Terms } from "./terms.js";

export interface Price extends Totals {
  targetVariance: number;
}

export const withTerms = (problem: Problem, changes: Partial<Terms>): Problem =>
  createProblem({ ...problem.terms, ...changes }, problem.costs, problem.names);

/** Many targets are tried, which `exact` is too slow for; `strict` also never misses the target. */
const relaxed = (problem: Problem): Problem =>
  problem.terms.guarantee === "exact" ? withTerms(problem, { guarantee: "strict" }) : problem;

/** `null` where the reserve price leaves the target unmet. */
function priceOf(problem: Problem): Price | null {
  const totals = summarise(problem, solveFast(problem));
  return totals.shortfall > 0 ? null : { targetVariance: problem.terms.targetVariance, ...totals };
}

/** The targets worth asking about: from the tightest with bounded payments, to one that a single coarse estimate meets. */
export function targetRange(given: Problem): { tightest: number; loosest: number } | null {
  const problem = relaxed(given);
  const { withAll, withoutAny } = reachableTargets(problem);
  const tightest = problem.terms.reservePrice === null ? withoutAny : withAll;
  return tightest === null ? null : { tightest, loosest: Math.max(4 * tightest, ...problem.terms.levels) };
}

/** Each target must be within `targetRange`. */
export const priceCurve = (problem: Problem, targets: readonly number[]): Price[] =>
  targets.flatMap((targetVariance) => priceOf(withTerms(relaxed(problem), { targetVariance })) ?? []);

/** Bisects for the tightest target that `attempt` accepts. */
function tightest(
  range: { tightest: number; loosest: number } | null,
  attempt: (target: number) => Price | null,
): Price | null {
  if (range === null) return null;
  let { tightest: low, loosest: high } = range;
  let best = attempt(high);
  while (best !== null && high / low > 1 + 1e-4) {
    // Few digits, so that the target can be typed back in as it is shown.
    const middle = Number(Math.sqrt(low * high).toPrecision(6));
    const price = attempt(middle);
    if (price === null) low = middle;
    else [high, best] = [middle, price];
  }
  return best;
}

/**
 * The best accuracy for a budget. `uncapped` holds only if the same bids come again. `capped` puts the budget in
 * the terms, where it binds whatever is bid, and so buys a little less.
 */
export function bestForBudget(
  given: Problem,
  budget: number,
): { uncapped: Price | null; capped: Price | null } {
  const problem = relaxed(given);
  const uncapped = tightest(targetRange(problem), (targetVariance) => {
    const price = priceOf(withTerms(problem, { targetVariance }));
    return price && price.worstCasePayment <= budget ? price : null;
  });
  if (budget < problem.providers * problem.terms.entranceReward) return { uncapped, capped: null };
  const capped = tightest(targetRange(withTerms(problem, { reservePrice: 0 })), (targetVariance) =>
    priceOf(withTerms(problem, fixTerms({ ...problem.terms, targetVariance, budget }, problem.providers))),
  );
  return { uncapped, capped };
}

export interface UniformPurchase {
  level: number;
  providers: number;
  variance: number;
  reportedCost: number;
  /** What it takes to post one price that all of them accept. */
  payment: number;
}

/** The cheapest single level that meets the target when it is bought from everyone who offers it. */
export function buyOneLevel(problem: Problem): UniformPurchase | null {
  const purchases = Array.from(problem.precisions.subarray(1), (precision, below) => {
    const costs = Float64Array.from({ length: problem.providers }, (_, provider) =>
      costAt(problem, provider, below + 1),
    ).filter(Number.isFinite);
    return {
      level: problem.terms.levels[problem.columns[below + 1]!]!,
      providers: costs.length,
      variance: 1 / (costs.length * precision),
      reportedCost: sum(costs),
      payment: costs.length * costs.reduce((a, b) => Math.max(a, b), 0),
    };
  });
  const sufficient = purchases.filter(({ variance }) => meetsTarget(1 / variance, problem.terms));
  return sufficient.sort((a, b) => a.reportedCost - b.reportedCost)[0] ?? null;
}

/** The price of the last unit, against the precision bought. It starts from what the cheapest outcomes give. */
export function supplyCurve(given: Problem): { precision: number; price: number }[] {
  const problem = withTerms(given, { reservePrice: null });
  const { prices, fromRungs, toRungs, stepCount, cheapestRungs } = buildHulls(problem);
  let precision = totalPrecision(problem, cheapestRungs);
  const curve = [{ precision, price: 0 }];
  for (const step of Array.from({ length: stepCount }, (_, at) => at).sort(
    (a, b) => prices[a]! - prices[b]!,
  )) {
    precision += problem.precisions[toRungs[step]!]! - problem.precisions[fromRungs[step]!]!;
    curve.push({ precision, price: prices[step]! });
  }
  return curve;
}
