import { NoisebidError } from "../errors/errors.js";
import { plural, quote, significantUp } from "../errors/text.js";
import { compareProviders, costAt, NOT_BOUGHT, type Problem, totalPrecision } from "./problem.js";
import { lotteryMargin, PRECISION_SLACK, requiredPrecision, type Terms } from "./terms.js";

function bestRungs(problem: Problem): Uint8Array {
  const rungs = new Uint8Array(problem.providers);
  for (let provider = 0; provider < rungs.length; provider++) {
    let rung = problem.precisions.length - 1;
    while (rung > NOT_BOUGHT && costAt(problem, provider, rung) === Infinity) rung--;
    rungs[provider] = rung;
  }
  return rungs;
}

/** The smallest target that this much precision meets; `null` if the strict margin takes all of it. */
function smallestTarget(terms: Terms, precision: number): number | null {
  const usable = precision - lotteryMargin(terms);
  return usable > precision * PRECISION_SLACK ? 1 / usable : null;
}

/** The smallest target variance that the bids reach, and the smallest that needs no one provider. */
export function reachableTargets(problem: Problem): { withAll: number | null; withoutAny: number | null } {
  const rungs = bestRungs(problem);
  const offered = totalPrecision(problem, rungs);
  const largestShare = problem.precisions[rungs.reduce((a, b) => Math.max(a, b), NOT_BOUGHT)]!;
  return {
    withAll: smallestTarget(problem.terms, offered),
    withoutAny: smallestTarget(problem.terms, offered - largestShare),
  };
}

export const reaches = (precision: number, terms: Terms): boolean =>
  precision >= requiredPrecision(terms) * (1 - PRECISION_SLACK);

function infeasible(problem: Problem): NoisebidError {
  const { withAll, withoutAny } = reachableTargets(problem);
  const bids = plural(problem.providers, "bid");
  let reach = "Bring in more providers, or use the exact guarantee, which needs no margin.";
  if (withAll !== null) {
    const bounded = withoutAny === null ? "" : ` (${significantUp(withoutAny)} with no pivotal provider)`;
    reach =
      `The smallest target they can reach is ${significantUp(withAll)}${bounded}. ` +
      "Loosen the target, or bring in more providers.";
  } else if (problem.terms.guarantee !== "strict" || problem.providers === 0) {
    reach = "No level was offered. Bring in providers, or put coarser levels on the menu.";
  }
  const target = Number(problem.terms.targetVariance.toPrecision(6));
  return new NoisebidError("INFEASIBLE", `Target variance ${target} is out of reach of ${bids}. ${reach}`);
}

function pivotal(problem: Problem, provider: number): NoisebidError {
  const { withoutAny } = reachableTargets(problem);
  const name = problem.names ? quote(problem.names[provider]!) : `in row ${provider}`;
  const looser = withoutAny === null ? "" : ` to ${significantUp(withoutAny)}`;
  const exact = problem.terms.guarantee === "strict" ? ", use the exact guarantee (it needs no margin)" : "";
  return new NoisebidError(
    "PIVOTAL_PROVIDER",
    `The target is out of reach without provider ${name}, so its VCG payment has no bound. ` +
      `Set a reserve price or a budget, loosen the target${looser}${exact}, or bring in more providers.`,
  );
}

/** Throws unless the auction, and the auction without any one provider, has a solution. */
export function requireFeasible(problem: Problem): void {
  if (problem.terms.reservePrice !== null) return;
  const rungs = bestRungs(problem);
  const offered = totalPrecision(problem, rungs);
  if (!reaches(offered, problem.terms)) throw infeasible(problem);

  const isPivotal = Array.from(problem.precisions, (share) => !reaches(offered - share, problem.terms));
  if (!isPivotal.includes(true)) return;
  let first = -1;
  rungs.forEach((rung, provider) => {
    if (isPivotal[rung] && (first < 0 || compareProviders(problem, provider, first) < 0)) first = provider;
  });
  if (first >= 0) throw pivotal(problem, first);
}
