// A round is a pure function of its log. The coordinator, the verifier and the report all replay it with `apply`.
import { assert, compareText, drawFrom, drawnOutcome, MerkleTree, taggedHash } from "#core";
import type {
  Announcement,
  BidMessage,
  Decline,
  Estimate,
  EventOf,
  Lottery,
  Result,
  RoundEvent,
  RoundView,
} from "#protocol";
import { bidLeaf, canonicalJson, digestOf } from "#protocol";

export interface Bidder {
  readonly name: string;
  readonly bid: BidMessage;
  /** Its place among the leaves of the bid tree, once bidding has closed. */
  index: number;
  lottery: Lottery | null;
  outcome: Lottery[number] | null;
  estimate: Estimate | null;
}

export interface RoundState {
  readonly opening: EventOf<"opened">;
  readonly announcement: Announcement;
  readonly announcementDigest: string;
  status: RoundView["status"];
  /** The coordinator instance that last claimed the round. */
  owner: string | null;
  deadlineMs: number;
  readonly bidders: Map<string, Bidder>;
  readonly declines: Map<string, Decline>;
  bidRoot: string | null;
  seed: string | null;
  bought: number;
  delivered: number;
  result: Result | null;
  /** A hash chain over every event so far. The signed result carries it, and so seals the transcript. */
  digest: string;
}

export const chainDigest = (previous: string, event: RoundEvent): string =>
  taggedHash("transcript", previous, canonicalJson(event));

/** In key order, so that the order of arrival changes neither the root nor the draw. */
export const biddersInOrder = (state: RoundState): Bidder[] =>
  [...state.bidders.values()].sort((a, b) => compareText(a.bid.sender, b.bid.sender));

const trees = new WeakMap<RoundState, MerkleTree>();

/** Only for a round that takes no more bids. */
export function bidTree(state: RoundState): MerkleTree {
  const tree = trees.get(state) ?? new MerkleTree(biddersInOrder(state).map(({ bid }) => bidLeaf(bid)));
  trees.set(state, tree);
  return tree;
}

export const isBought = ({ outcome }: Bidder): boolean => outcome !== null && outcome.variance !== null;

/** Updates `state` in place, since a copy for each of 100,000 bids would be quadratic. */
export function apply(state: RoundState | null, event: RoundEvent): RoundState {
  if (state === null) {
    assert(event.event === "opened", "a log starts with its opening");
    return openRound(event);
  }
  assert(state.result === null, "nothing follows a round's end");
  switch (event.event) {
    case "claimed":
      state.owner = event.instance;
      state.deadlineMs = event.deadlineMs;
      break;
    case "bid":
      state.bidders.set(event.bid.sender, {
        name: event.name,
        bid: event.bid,
        index: -1,
        lottery: null,
        outcome: null,
        estimate: null,
      });
      break;
    case "declined":
      state.declines.set(event.decline.sender, event.decline);
      break;
    case "closed":
      state.status = "clearing";
      state.bidRoot = event.bidRoot;
      for (const [index, bidder] of biddersInOrder(state).entries()) bidder.index = index;
      break;
    case "allocated":
      state.bidders.get(event.provider)!.lottery = event.lottery;
      break;
    case "drawn":
      applyDraw(state, event);
      break;
    case "delivered":
      state.bidders.get(event.estimate.sender)!.estimate = event.estimate;
      state.delivered++;
      break;
    case "posted":
      break;
    case "ended":
      state.result = event.result;
      state.status = event.result.cancellation ? "cancelled" : "settled";
      break;
    case "opened":
      assert(false, "a round opens once");
  }
  state.digest = chainDigest(state.digest, event);
  return state;
}

function openRound(opening: EventOf<"opened">): RoundState {
  const { announcement } = opening;
  return {
    opening,
    announcement,
    announcementDigest: digestOf(announcement),
    status: "bidding",
    owner: null,
    deadlineMs: announcement.bidDeadlineMs,
    bidders: new Map(),
    declines: new Map(),
    bidRoot: null,
    seed: null,
    bought: 0,
    delivered: 0,
    result: null,
    digest: chainDigest("", opening),
  };
}

function applyDraw(state: RoundState, { seed, deadlineMs }: EventOf<"drawn">): void {
  state.status = "delivering";
  state.seed = seed;
  state.deadlineMs = deadlineMs;
  const draw = drawFrom(state.announcement, seed, state.bidRoot!);
  for (const bidder of state.bidders.values()) {
    bidder.outcome = drawnOutcome(bidder.lottery!, draw);
    if (isBought(bidder)) state.bought++;
  }
}
