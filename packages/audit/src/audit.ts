// Replays a transcript, and checks each event against everything before it.

import { commitToSeed, hasCode, quote } from "#core";
import type { Supervision } from "#core/solver";
import type { BidMessage, Decline, Estimate, EventOf, Result, RoundEvent } from "#protocol";
import { canonicalJson, isSignedBy } from "#protocol";
import {
  admitEstimate,
  admitResponse,
  apply,
  type Bidder,
  biddersInOrder,
  bidTree,
  cancelledResult,
  expect,
  postingFor,
  type RoundState,
  settledResult,
  verifyLottery,
} from "#round";
import { solveRound, verifyAllocation } from "./verify-allocation.js";

export class Audit {
  readonly state: RoundState;
  private readonly supervision: Supervision;
  private bidders: Bidder[] = [];
  private allocated = 0;
  private posted = 0;

  constructor(first: RoundEvent, coordinator: string | undefined, supervision: Supervision) {
    expect(first.event === "opened", "the transcript does not start with the round's opening");
    const { announcement } = first;
    const { market } = announcement;
    expect(isSignedBy(announcement, market, market), "the announcement's signature is wrong");
    expect(
      market === (coordinator ?? market),
      `the round was signed by ${market}, not by the coordinator given`,
    );
    this.state = apply(null, first);
    this.supervision = supervision;
  }

  async add(event: RoundEvent): Promise<void> {
    expect(this.state.result === null, "a record follows the signed result");
    await this.check(event);
    apply(this.state, event);
  }

  private check(event: RoundEvent): void | Promise<void> {
    const { state } = this;
    switch (event.event) {
      case "opened":
        return expect(false, "the round opens twice");
      case "claimed":
        return expect(event.deadlineMs >= state.deadlineMs, "a deadline was moved earlier");
      case "bid":
        return admitResponse(state, this.authentic(event.bid));
      case "declined":
        return admitResponse(state, this.authentic(event.decline));
      case "closed":
        return this.checkClosing(event);
      case "allocated":
        return this.checkLottery(event);
      case "drawn":
        return this.checkDraw(event);
      case "delivered":
        expect(this.posted === 0, "an estimate follows the payments");
        return admitEstimate(state, this.authentic(event.estimate));
      case "posted":
        return this.checkPosting(event);
      case "ended":
        // No digest covers the last line, so it may hold nothing beside the signed result.
        expect(
          Object.keys(event).join() === "event,result,version",
          "the last record has a field that is not signed",
        );
        return this.checkResult(event.result);
    }
  }

  private authentic<Message extends BidMessage | Decline | Estimate>(message: Message): Message {
    const { market, round } = this.state.announcement;
    expect(isSignedBy(message, message.sender, market), `the ${message.type}'s signature is wrong`);
    expect(message.round === round, `the ${message.type} belongs to another round`);
    return message;
  }

  private checkClosing({ atMs, bidRoot }: EventOf<"closed">): void {
    const { state } = this;
    expect(state.status === "bidding", "bidding closes twice");
    expect(bidRoot === bidTree(state).root, "the bid root does not match the bids above it");
    const everyoneSpoke = state.bidders.size + state.declines.size === state.announcement.enrolled;
    expect(
      everyoneSpoke || atMs >= state.deadlineMs,
      "bidding closed before its deadline, with a provider unheard",
    );
    this.bidders = biddersInOrder(state);
  }

  private checkLottery({ provider, lottery }: EventOf<"allocated">): void {
    const bidder = this.bidders[this.allocated++];
    expect(bidder?.bid.sender === provider, "an allocation is missing, repeated or out of order");
    verifyLottery(this.state.announcement, bidder.bid, lottery);
  }

  private async checkDraw({ seed, atMs, deadlineMs }: EventOf<"drawn">): Promise<void> {
    const { state } = this;
    const { announcement } = state;
    expect(state.status === "clearing", "the draw is repeated or out of order");
    expect(this.allocated === state.bidders.size, "a bidder has no allocation");
    expect(
      commitToSeed(announcement, seed) === announcement.commitment,
      "the seed does not match the commitment",
    );
    expect(
      deadlineMs >= atMs + announcement.deliveryWindowMs,
      "providers got less time to deliver than announced",
    );
    verifyAllocation(state, await solveRound(state, this.supervision));
  }

  private checkPosting(posting: EventOf<"posted">): void {
    const bidder = this.bidders[this.posted++];
    expect(
      this.state.status === "delivering" && bidder?.bid.sender === posting.provider,
      "a payment is missing, repeated or out of order",
    );
    const due = postingFor(this.state, bidder);
    expect(
      posting.amountMinor === due.amountMinor && posting.defaulted === due.defaulted,
      `the payment to ${quote(bidder.name)} is ${posting.amountMinor} minor units, ` +
        `but the draw and the estimates above make it ${due.amountMinor}${due.defaulted ? ", for a default" : ""}`,
    );
  }

  private async checkResult(result: Result): Promise<void> {
    const { state } = this;
    const { market, round, maxCostMinor } = state.announcement;
    expect(isSignedBy(result, market, market) && result.round === round, "the result's signature is wrong");
    if (result.cancellation) {
      expect(state.status !== "delivering", "the round was cancelled after its draw");
      await this.checkCancellation(result.cancellation.code);
    } else {
      expect(
        state.status === "delivering" && this.posted === state.bidders.size,
        "the round ends with a bidder unpaid",
      );
      expect(
        state.delivered === state.bought || result.endedAtMs >= state.deadlineMs,
        "a provider was marked in default before the deadline",
      );
      expect(result.totalPaidMinor <= (maxCostMinor ?? Infinity), "the payments exceed the announced cap");
    }
    const due = result.cancellation
      ? cancelledResult(result.cancellation, result.endedAtMs)
      : settledResult(state, result.endedAtMs);
    for (const [name, value] of Object.entries(due)) {
      const stated = result[name as keyof typeof due];
      expect(
        agree(stated, value),
        `the result's ${name} is ${canonicalJson(stated)}, but the records give ${canonicalJson(value)}`,
      );
    }
    expect(
      result.transcriptDigest === state.digest,
      "the records do not match the digest in the signed result: one was changed, dropped, repeated or reordered",
    );
  }

  /** Anyone may doubt a cancellation, but a claim that the bids could not clear can be checked. */
  private async checkCancellation(code: string): Promise<void> {
    if (code !== "INFEASIBLE" && code !== "PIVOTAL_PROVIDER") return;
    expect(this.state.status === "clearing", `the round was cancelled as ${code} before bidding had closed`);
    const failure = await solveRound(this.state, this.supervision).catch((error: unknown) => error);
    expect(hasCode(failure, code), `the round was cancelled as ${code}, which its bids do not bear out`);
  }
}

/** Equal, but for the last digits of a fraction: `Math.exp` and `Math.log` vary between platforms. */
function agree(stated: unknown, due: unknown): boolean {
  if (
    typeof stated === "number" &&
    typeof due === "number" &&
    !(Number.isInteger(due) && Number.isInteger(stated))
  ) {
    return Math.abs(stated - due) <= 1e-9 * Math.abs(due) + 1e-300;
  }
  if (typeof stated !== "object" || typeof due !== "object" || stated === null || due === null)
    return stated === due;
  return Object.entries(due).every(([key, value]) => agree((stated as Record<string, unknown>)[key], value));
}
