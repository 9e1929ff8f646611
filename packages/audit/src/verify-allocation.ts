import {
  formatMinor,
  gainOf,
  quote,
  requirement,
  type Solution,
  significant,
  sum,
  toMinorUp,
  toSolution,
} from "#core";
import { allocate, type SolveOptions } from "#core/solver";
import { auctionOf, biddersInOrder, costOf, expect, type RoundState } from "#round";

/** Two correct solvers may differ by this share of the sums involved. */
const SOLVER_TOLERANCE = 1e-10;

/** Less than the dust that rounding ignores, so a price that is a whole number of minor units has one right payment. */
const PRICE_TOLERANCE = 1e-13;

export async function solveRound(state: RoundState, options: SolveOptions): Promise<Solution> {
  const problem = auctionOf(state);
  return toSolution(problem, await allocate(problem, options));
}

/**
 * Checks that the recorded lotteries are an optimum, at VCG prices. It does not ask that they be the optimum
 * that this version's solver finds, so a transcript stays valid however later versions break ties.
 */
export function verifyAllocation(state: RoundState, optimum: Solution): void {
  const { announcement } = state;
  const { terms, currency } = announcement;
  const bidders = biddersInOrder(state);
  const lotteries = bidders.filter(({ lottery }) => lottery!.length > 1).length;
  expect(
    lotteries <= (terms.guarantee === "exact" ? 0 : 1),
    "the allocation has more lotteries than its guarantee allows",
  );

  const gain = sum(
    bidders.flatMap(({ lottery }) =>
      lottery!.map(({ probability, variance }) =>
        variance === null ? 0 : probability * gainOf(terms, variance),
      ),
    ),
  );
  const { slack } = requirement(terms, bidders.length);
  const gap = optimum.requiredPrecision - gain;
  const shortfall = gap > 2 * slack ? gap : 0;
  expect(
    shortfall === 0 || terms.reservePrice !== null,
    "the allocation does not reach the required precision",
  );

  // Costs count from each bidder's cheapest outcome, so that one huge flat bid cannot widen the tolerance.
  const objective = (
    lotteryOf: (index: number) => { variance: number | null; probability: number }[],
    unbought: number,
  ): number => {
    const costs = bidders.flatMap(({ bid }, index) => {
      const cheapest = Math.min(
        costOf(announcement, bid, null) ?? Infinity,
        ...bid.costs.map((cost) => cost ?? Infinity),
      );
      return lotteryOf(index).map(
        ({ variance, probability }) => probability * (costOf(announcement, bid, variance)! - cheapest),
      );
    });
    return sum(costs) + (terms.reservePrice ?? 0) * unbought;
  };
  const recorded = objective((index) => bidders[index]!.lottery!, shortfall);
  const least = objective((index) => optimum.awards[index]!.lottery, optimum.shortfall);
  expect(
    recorded <= least * (1 + SOLVER_TOLERANCE),
    `the allocation is not optimal: it costs ${significant(recorded - least)} more than it need`,
  );

  bidders.forEach(({ name, bid, lottery }, index) => {
    for (const { variance, paymentMinor } of lottery!) {
      const due = costOf(announcement, bid, variance)! + optimum.awards[index]!.surplus;
      const dust = PRICE_TOLERANCE * (due + least / bidders.length);
      expect(
        paymentMinor >= toMinorUp(due - dust, currency) && paymentMinor <= toMinorUp(due + dust, currency),
        `the payment to ${quote(name)} is ${formatMinor(paymentMinor, currency)}, ` +
          `but its VCG price is ${formatMinor(toMinorUp(due, currency), currency)}`,
      );
    }
  });
}
