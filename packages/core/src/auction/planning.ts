// What the same bids would cost under other terms.
import { sum } from "../sum.js";
import { solveFast } from "./fast-solver.js";
import { reachableTargets } from "./feasibility.js";
import { meetsTarget, varianceWithGain } from "./gain.js";
import { buildHulls } from "./hulls.js";
import { costAt, type Problem, totalGain, withTerms } from "./problem.js";
import { summarise, type Totals } from "./solution.js";
import { fixTerms, type Terms } from "./terms.js";

export interface Price extends Totals {
  targetVariance: number;
  guarantee: Terms["guarantee"];
}

/** The tightest target with bounded payments, if there is one. */
function tightestOnOffer(problem: Problem): number | null {
  const { withAll, withoutAny } = reachableTargets(problem);
  return problem.terms.reservePrice === null ? withoutAny : withAll;
}

/** The auction under a guarantee at which many targets can be priced, and the tightest of them. */
export interface Quotable {
  problem: Problem;
  tightest: number;
}

/** `exact` is too slow, so `strict` stands in for it; and `expected` where the market is too small for that margin. */
export function quotable(given: Problem): Quotable | null {
  for (const guarantee of given.terms.guarantee === "expected"
    ? (["expected"] as const)
    : (["strict", "expected"] as const)) {
    const problem = withTerms(given, { guarantee });
    const tightest = tightestOnOffer(problem);
    if (tightest !== null) return { problem, tightest };
  }
  return null;
}

/** `null` where the reserve price leaves the target unmet. */
function priceOf(problem: Problem): Price | null {
  const { targetVariance, guarantee } = problem.terms;
  const totals = summarise(problem, solveFast(problem));
  return totals.shortfall > 0 ? null : { targetVariance, guarantee, ...totals };
}

export const priceCurve = ({ problem }: Quotable, targets: readonly number[]): Price[] =>
  targets.flatMap((targetVariance) => priceOf(withTerms(problem, { targetVariance })) ?? []);

/** Bisects for the tightest target that `attempt` accepts. */
function tightestWhere(range: Quotable | null, attempt: (terms: Terms) => Price | null): Price | null {
  if (range === null) return null;
  const { terms } = range.problem;
  let low = range.tightest;
  let high = Number((100 * Math.max(low, ...terms.levels)).toPrecision(1));
  let best = attempt({ ...terms, targetVariance: high });
  while (best !== null && high / low > 1 + 1e-4) {
    // Few digits, so that the target can be typed back in as it is shown.
    const middle = Number(Math.sqrt(low * high).toPrecision(6));
    const price = attempt({ ...terms, targetVariance: middle });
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
  problem: Problem,
  budget: number,
): { uncapped: Price | null; capped: Price | null } {
  const uncapped = tightestWhere(quotable(problem), (terms) => {
    const price = priceOf(withTerms(problem, terms));
    return price && price.worstCasePayment <= budget ? price : null;
  });
  const { reservePrice, entranceReward } = problem.terms;
  if (budget < problem.providers * entranceReward) return { uncapped, capped: null };
  const capped = tightestWhere(quotable(withTerms(problem, { reservePrice: 0 })), (terms) =>
    priceOf(withTerms(problem, fixTerms({ ...terms, reservePrice, budget }, problem.providers))),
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
  const purchases = Array.from(problem.gains.subarray(1), (gain, below) => {
    const costs = Float64Array.from({ length: problem.providers }, (_, provider) =>
      costAt(problem, provider, below + 1),
    ).filter(Number.isFinite);
    return {
      level: problem.terms.levels[problem.columns[below + 1]!]!,
      providers: costs.length,
      variance: varianceWithGain(problem.terms, costs.length, costs.length * gain) ?? Infinity,
      reportedCost: sum(costs),
      payment: costs.length * costs.reduce((a, b) => Math.max(a, b), 0),
    };
  });
  const sufficient = purchases.filter(
    ({ level, providers }) =>
      (!problem.terms.census || providers === problem.providers) &&
      meetsTarget(problem.terms, Array(providers).fill(level)),
  );
  return sufficient.sort((a, b) => a.reportedCost - b.reportedCost)[0] ?? null;
}

/** The price of the last unit, against the precision bought. It starts from what the cheapest outcomes give. */
export function supplyCurve(given: Problem): { precision: number; price: number }[] {
  const problem = withTerms(given, { reservePrice: null });
  const { prices, fromRungs, toRungs, stepCount, startRungs } = buildHulls(problem);
  let precision = totalGain(problem, startRungs);
  const curve = [{ precision, price: 0 }];
  for (const step of Array.from({ length: stepCount }, (_, at) => at).sort(
    (a, b) => prices[a]! - prices[b]!,
  )) {
    precision += problem.gains[toRungs[step]!]! - problem.gains[fromRungs[step]!]!;
    curve.push({ precision, price: prices[step]! });
  }
  return curve;
}
