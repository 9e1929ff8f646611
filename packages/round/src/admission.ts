// The rules for what a round accepts from a provider. The coordinator enforces them, and the verifier checks that it did.
import { fromMinor, NoisebidError } from "#core";
import type { BidMessage, Decline, Estimate } from "#protocol";
import { MAX_COST_MINOR } from "#protocol";
import { isBought, type RoundState } from "./round-state.js";

export function admitResponse(state: RoundState, response: BidMessage | Decline): void {
  const { terms, enrolled, currency } = state.announcement;
  if (response.announcement !== state.announcementDigest) {
    throw new NoisebidError("REPLAYED", `The ${response.type} answers another announcement.`);
  }
  if (state.bidders.has(response.sender) || state.declines.has(response.sender)) {
    throw new NoisebidError(
      "CONFLICT",
      "This provider has already bid or declined, and its first word stands.",
    );
  }
  if (state.status !== "bidding") throw new NoisebidError("LATE", "Bidding has closed.");
  if (state.bidders.size + state.declines.size >= enrolled) {
    throw new NoisebidError("FORBIDDEN", `The round takes only its ${enrolled} enrolled providers.`);
  }
  if (response.type === "decline") return;
  if (response.costs.length !== terms.levels.length) {
    throw new NoisebidError(
      "MALFORMED",
      `A bid needs a cost, or null, for each of the ${terms.levels.length} levels.`,
    );
  }
  if (response.costs.some((cost) => cost !== null && cost > fromMinor(MAX_COST_MINOR, currency))) {
    throw new NoisebidError(
      "TOO_LARGE",
      `A cost is at most ${MAX_COST_MINOR} minor units. Leave a dearer level out.`,
    );
  }
  if (response.costs.every((cost) => cost === null)) {
    throw new NoisebidError("MALFORMED", "A bid must offer a level. To offer none, decline.");
  }
}

export function admitEstimate(state: RoundState, estimate: Estimate): void {
  const bidder = state.bidders.get(estimate.sender);
  if (bidder === undefined || !isBought(bidder)) {
    throw new NoisebidError("FORBIDDEN", "This round has bought nothing from this provider.");
  }
  if (bidder.estimate !== null) {
    throw new NoisebidError(
      "CONFLICT",
      "This provider has already delivered, and its first estimate stands.",
    );
  }
  if (state.status !== "delivering") throw new NoisebidError("LATE", "The round has ended.");
  if (estimate.variance !== bidder.outcome!.variance) {
    throw new NoisebidError(
      "CONFLICT",
      `The award is for variance ${bidder.outcome!.variance}, not ${estimate.variance}.`,
    );
  }
}
