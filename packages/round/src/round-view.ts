import { type RoundView, roundView } from "#protocol";
import type { RoundState } from "./round-state.js";

/** What an analyst sees of a round: counts, but no bids while it is open. */
export function viewOf(state: RoundState): RoundView {
  const { status } = state;
  // Parsing keeps the view's own fields, and drops the signatures and digests that come with them.
  return roundView.parse({
    ...state.announcement,
    status,
    deadlineMs: status === "bidding" || status === "delivering" ? state.deadlineMs : null,
    bids: state.bidders.size,
    declines: state.declines.size,
    bought: state.bought,
    delivered: state.delivered,
    result: state.result,
  });
}
