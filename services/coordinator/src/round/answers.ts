// What a round's state has to say to a member. Nothing here is sent before that state is stored.
import { NoisebidError } from "#core";
import type {
  AwardMessage,
  CoordinatorMessage,
  Query,
  ReplyBody,
  Request,
  RequestOf,
  Statement,
} from "#protocol";
import { digestOf, type Signer } from "#protocol";
import { type Bidder, bidTree, postingFor, type RoundState, viewOf } from "#round";
import type { Caller } from "../members.js";
import type { Input } from "./decide.js";

export type RoundRequest = RequestOf<"bid" | "decline" | "estimate" | "status" | "show" | "cancel">;

export const isRoundRequest = (request: Request): request is RoundRequest =>
  "round" in request && request.type !== "records";

export const replyTo = <Type extends Query>(
  request: Request & { type: Type },
  body: ReplyBody<Type>,
  signer: Signer,
): CoordinatorMessage => signer.sign("reply", { to: digestOf(request), body });

export const changingHands = (): NoisebidError =>
  new NoisebidError("UNAVAILABLE", "The round is changing hands. Try again.");

export function requireOwnRound(caller: Caller, analyst: string): void {
  if (caller.role === "analyst" && caller.key !== analyst) {
    throw new NoisebidError("FORBIDDEN", "The round belongs to another analyst.");
  }
}

/** The state machine's input for a request, or `null` for one that only asks. */
export function inputFor(state: RoundState, request: RoundRequest, caller: Caller): Input | null {
  requireOwnRound(caller, state.announcement.analyst);
  if (request.type === "status" || request.type === "show") return null;
  if (request.type === "cancel") {
    return {
      type: "cancel",
      reason: { code: "CANCELLED", message: `Cancelled by the ${caller.role}: ${request.reason}` },
    };
  }
  return { type: "message", message: request, name: caller.name, enrolledAt: caller.enrolledAt };
}

export function answerFor(
  state: RoundState,
  request: RoundRequest,
  caller: Caller,
  signer: Signer,
): CoordinatorMessage {
  const { round, sender } = request;
  if (request.type === "show" || request.type === "cancel") return replyTo(request, viewOf(state), signer);
  if (request.type !== "status")
    return signer.sign("receipt", { round, provider: sender, of: digestOf(request) });

  const bidder = state.bidders.get(sender);
  if (bidder) return noticeFor(state, bidder, signer) ?? replyTo(request, {}, signer);
  const mayBid =
    state.status === "bidding" && !state.declines.has(sender) && caller.enrolledAt <= state.opening.roster;
  return mayBid
    ? state.announcement
    : signer.sign("statement", { round, provider: sender, outcome: "absent", amountMinor: 0 });
}

/** A bidder's latest news, if there is any. */
function noticeFor(state: RoundState, bidder: Bidder, signer: Signer): AwardMessage | Statement | null {
  if (state.result) return statementFor(state, bidder, signer);
  return state.status === "delivering" ? awardFor(state, bidder, signer) : null;
}

export function awardFor(
  state: RoundState,
  { bid, index, lottery, outcome }: Bidder,
  signer: Signer,
): AwardMessage {
  return signer.sign("award", {
    round: bid.round,
    provider: bid.sender,
    seed: state.seed!,
    bidRoot: state.bidRoot!,
    bidCount: state.bidders.size,
    bidIndex: index,
    proof: bidTree(state).proof(index),
    lottery: lottery!,
    variance: outcome!.variance,
    paymentMinor: outcome!.paymentMinor,
    deliveryDeadlineMs: state.deadlineMs,
  });
}

export function statementFor(state: RoundState, bidder: Bidder, signer: Signer): Statement {
  const about = { round: bidder.bid.round, provider: bidder.bid.sender };
  if (state.status === "cancelled")
    return signer.sign("statement", { ...about, outcome: "cancelled", amountMinor: 0 });
  const { defaulted, amountMinor } = postingFor(state, bidder);
  return signer.sign("statement", { ...about, outcome: defaulted ? "defaulted" : "paid", amountMinor });
}
