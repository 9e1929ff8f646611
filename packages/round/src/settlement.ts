// What a round's bids and deliveries come to. The coordinator computes it, and the verifier computes it again.
import { createProblem, meetsTarget, type Problem, pool } from "#core";
import type { EventOf } from "#protocol";
import { type Reason, type RoundResult, VERSION } from "#protocol";
import { type Bidder, biddersInOrder, isBought, type RoundState } from "./round-state.js";

/** The bids as an auction, a row for each bidder in key order. */
export function auctionOf(state: RoundState): Problem {
  const { terms } = state.announcement;
  const bids = biddersInOrder(state).map(({ bid }) => bid);
  const costs = new Float64Array(bids.length * terms.levels.length);
  let at = 0;
  for (const bid of bids) for (const cost of bid.costs) costs[at++] = cost ?? Infinity;
  return createProblem(
    terms,
    costs,
    bids.map(({ sender }) => sender),
  );
}

/** A provider that is bought and does not deliver gets no payment and no entrance reward, and pays the penalty. */
export function postingFor(state: RoundState, bidder: Bidder): EventOf<"posted"> {
  const defaulted = isBought(bidder) && bidder.estimate === null;
  const amountMinor = defaulted ? 0 - state.announcement.defaultPenaltyMinor : bidder.outcome!.paymentMinor;
  return { version: VERSION, event: "posted", provider: bidder.bid.sender, amountMinor, defaulted };
}

const NO_ESTIMATE = { estimate: null, variance: null, interval: null, heterogeneity: null } as const;

export function settledResult(state: RoundState, endedAtMs: number): RoundResult {
  const bidders = biddersInOrder(state);
  const estimates = bidders.flatMap(({ estimate }) => estimate ?? []);
  const pooled = estimates.length > 0 ? pool(estimates) : NO_ESTIMATE;
  const defaulted = state.bought - state.delivered;
  return {
    cancellation: null,
    ...pooled,
    targetMet: meetsTarget(
      state.announcement.terms,
      estimates.map(({ variance }) => variance),
    ),
    totalPaidMinor: bidders.reduce(
      (total, bidder) => total + Math.max(0, postingFor(state, bidder).amountMinor),
      0,
    ),
    penaltiesMinor: defaulted * state.announcement.defaultPenaltyMinor,
    defaulted,
    endedAtMs,
  };
}

export const cancelledResult = (cancellation: Reason, endedAtMs: number): RoundResult => ({
  cancellation,
  ...NO_ESTIMATE,
  targetMet: false,
  totalPaidMinor: 0,
  penaltiesMinor: 0,
  defaulted: 0,
  endedAtMs,
});
