// The requests that any coordinator can answer: those about the market, and those about rounds that nobody runs.
import { formatMoney, NoisebidError, randomHex } from "#core";
import type { CoordinatorMessage, EndedRound, Query, ReplyBody, Request, RequestOf } from "#protocol";
import { MAX_OPEN_ROUNDS, type RoundView } from "#protocol";
import { apply, viewOf } from "#round";
import type { Context } from "./context.js";
import { staleRead } from "./log.js";
import type { Caller } from "./members.js";
import type { Rota } from "./rota.js";
import {
  answerFor,
  changingHands,
  inputFor,
  isRoundRequest,
  type RoundRequest,
  replyTo,
  requireOwnRound,
} from "./round/answers.js";
import { decide } from "./round/decide.js";
import { EndedRounds } from "./round/ended-rounds.js";
import { openingEvent, orderDigest, quoteFor, roundIdFor } from "./round/opening.js";

const ROUNDS_PER_PAGE = 100;
const MEMBERS_PER_PAGE = 1000;

export class Desk {
  private readonly endedRounds: EndedRounds;
  private readonly context: Context;
  private readonly rota: Rota;
  private readonly onMembersChanged: (revoked?: string) => void;

  constructor(context: Context, rota: Rota, onMembersChanged: (revoked?: string) => void) {
    this.context = context;
    this.rota = rota;
    this.onMembersChanged = onMembersChanged;
    this.endedRounds = new EndedRounds(context.store);
  }

  async handle(request: Request, caller: Caller): Promise<CoordinatorMessage> {
    if (isRoundRequest(request)) return this.aboutRound(request, caller);
    return replyTo(request, await this.answer(request, caller), this.context.signer);
  }

  private async answer(request: Exclude<Request, RoundRequest>, caller: Caller): Promise<ReplyBody<Query>> {
    const { members, store, currency, logger } = this.context;
    switch (request.type) {
      case "discover":
        // Idle providers ask less often as the market grows, which holds their load to 100 requests a second.
        return { rounds: await this.rota.openRounds(), askAgainInMs: Math.max(10_000, 10 * members.size) };
      case "quote":
        await members.refresh();
        return quoteFor(request.order, members.roster(), currency);
      case "open":
        return this.open(request);
      case "list":
        return this.list(request.after, caller);
      case "records":
        if (await this.ended(request.round, caller)) return store.records(request.round, request.from);
        throw new NoisebidError(
          "CONFLICT",
          "The round is still open, and its bids are sealed until it ends.",
        );
      case "enrol":
        await members.enrol(request.members, request.sentAtMs);
        logger.info({ keys: request.members.map(({ key }) => key) }, "enrolled members");
        this.onMembersChanged();
        return {};
      case "revoke":
        await members.revoke(request.key, request.sentAtMs);
        logger.info({ key: request.key }, "revoked a member");
        this.onMembersChanged(request.key);
        return {};
      case "members": {
        await members.refresh();
        const next = request.from + MEMBERS_PER_PAGE;
        const page = members.all().slice(request.from, next);
        return {
          members: page.map(({ key, role, name, rows, revoked }) => ({ key, role, name, rows, revoked })),
          next: next < members.size ? next : null,
        };
      }
    }
  }

  /** A round's entry in the archive, or `null` if it is still open. */
  private async ended(round: string, caller: Caller): Promise<EndedRound | null> {
    const { store } = this.context;
    const ended = await store.ended(round);
    if (ended) {
      requireOwnRound(caller, ended.view.analyst);
      return ended;
    }
    const [opening, openRounds] = await Promise.all([store.opening(round), this.rota.openRounds()]);
    const isOpen = openRounds.includes(round);
    if (opening === null && !isOpen)
      throw new NoisebidError("UNKNOWN_ROUND", `There is no round ${round} in this market.`);
    if (opening === null || !isOpen) throw staleRead();
    requireOwnRound(caller, opening.announcement.analyst);
    return null;
  }

  private async aboutRound(request: RoundRequest, caller: Caller): Promise<CoordinatorMessage> {
    const { signer } = this.context;
    const runner = this.rota.runnerOf(request.round);
    if (runner) return runner.handle(request, caller);

    const ended = await this.ended(request.round, caller);
    if (ended === null) throw changingHands();
    if (request.type === "show") return replyTo(request, ended.view, signer);
    const state = await this.endedRounds.stateOf(request.round, ended.view.bids);
    const input = inputFor(state, request, caller);
    // An ended round has no more events, so this either refuses or recognises a repeat.
    if (input) decide(state, input, Date.now(), signer);
    return answerFor(state, request, caller, signer);
  }

  /** The round as it was when it opened, or as it ended if it has. */
  private async open({
    sender: analyst,
    order,
    idempotencyKey,
    maxCostMinor,
  }: RequestOf<"open">): Promise<RoundView> {
    const { store, members, signer, currency } = this.context;
    const round = roundIdFor(signer.market, analyst, idempotencyKey);
    const [earlier] = await Promise.all([store.opening(round), members.refresh()]);
    if (earlier) {
      if (earlier.orderDigest === orderDigest(signer.market, round, analyst, order)) {
        return (await store.ended(round))?.view ?? viewOf(apply(null, earlier));
      }
      throw new NoisebidError(
        "CONFLICT",
        `That idempotency key opened round ${round} with other terms. Use a new key.`,
      );
    }
    if (this.rota.openCount >= MAX_OPEN_ROUNDS) {
      throw new NoisebidError("RATE_LIMITED", `The market already has ${MAX_OPEN_ROUNDS} rounds open.`);
    }
    const roster = members.roster();
    const quote = quoteFor(order, roster, currency);
    if (maxCostMinor !== null && (quote.maxCostMinor ?? Infinity) > maxCostMinor) {
      throw new NoisebidError(
        "CONFLICT",
        `The round could now cost more than the ${formatMoney(maxCostMinor, currency)} quoted. Ask for a new quote.`,
      );
    }
    const opening = openingEvent(
      { round, analyst, order, quote, roster, seedSalt: randomHex(16) },
      Date.now(),
      signer,
    );
    await this.rota.open(opening);
    return viewOf(apply(null, opening));
  }

  /** Open rounds are read first, so that one which ends meanwhile is listed twice and not missed. */
  private async list(after: number, caller: Caller): Promise<ReplyBody<"list">> {
    const { store } = this.context;
    const isVisible = (analyst?: string): boolean => caller.role === "operator" || analyst === caller.key;
    const open: string[] = [];
    // This is read for every page, since it also shows that the log has a quorum.
    const openRounds = await this.rota.openRounds();
    for (const round of after === 0 ? openRounds : []) {
      if (isVisible((await store.opening(round))?.announcement.analyst)) open.push(round);
    }
    const ended: EndedRound[] = [];
    let next: number | null = after;
    for (let read = 0; next !== null && read < ROUNDS_PER_PAGE; read++) {
      const entry: EndedRound | null = await store.ended("*", next);
      if (entry && isVisible(entry.view.analyst)) ended.push(entry);
      next = entry?.position ?? null;
    }
    return { open, ended, next };
  }
}
