// One provider in one round. Each step is chosen from what the journal holds, so a restart simply carries on.
import { foldName, hasCode, messageOf, NoisebidError, quote, randomHex } from "#core";
import type {
  Announcement,
  AwardMessage,
  BidMessage,
  CoordinatorMessage,
  Estimate,
  Receipt,
  Request,
  Statement,
} from "#protocol";
import { digestOf, type Signer } from "#protocol";
import { expect, verifyAward, verifyReceipt } from "#round";
import { Bell, backoffMs } from "#system";
import { isTransient } from "#transport";
import { prepareAnswer } from "./answering.js";
import { epsilonOf, makeOffer } from "./bidding.js";
import { countRows } from "./data.js";
import type { Settings } from "./settings.js";
import { type Book, hasLapsed, type OpenRound, type Storage, statementFault } from "./state/book.js";
import { finiteOrNull, recordOf } from "./status.js";
import type { DataSource, ProviderEvents } from "./types.js";

const MAX_WAITING_NOTICES = 8;
/** Over all of an agent's rounds, so that polling leaves room under the rate limit for bids. */
const MAX_POLLS_PER_SECOND = 50;
const MAX_DECLINE_ATTEMPTS = 8;
const MIN_DATA_PATIENCE_MS = 60_000;

/** What a participation needs of its agent. */
export interface Host {
  readonly settings: Settings;
  readonly signer: Signer;
  readonly book: Book;
  readonly storage: Storage;
  readonly phase: "running" | "draining" | "stopped";
  send(request: Request, timeoutMs: number): Promise<CoordinatorMessage>;
  emit<Name extends keyof ProviderEvents>(name: Name, event: ProviderEvents[Name]): void;
}

export class Participation {
  private readonly notices: (AwardMessage | Statement)[] = [];
  private readonly bell = new Bell();
  private shouldAsk = false;
  private readonly host: Host;
  private readonly announcement: Announcement;
  private readonly round: string;

  constructor(host: Host, announcement: Announcement) {
    this.host = host;
    this.announcement = announcement;
    this.round = announcement.round;
  }

  notify(notice: AwardMessage | Statement): void {
    if (this.notices.push(notice) > MAX_WAITING_NOTICES) this.notices.shift();
    this.bell.ring();
  }

  /** After a break in the connection, when a notice may have been missed. */
  catchUp(): void {
    this.shouldAsk = true;
    this.bell.ring();
  }

  /** Rejects only if the journal cannot be written. */
  async run(): Promise<void> {
    const { book, storage } = this.host;
    if (!book.open.has(this.round)) {
      // A failure declines too, so that the round need not wait for its deadline.
      const reason = await this.enter().catch((error: unknown) => {
        this.host.emit("problem", { round: this.round, error });
        return "its data or its price failed";
      });
      if (reason !== null) return this.decline(reason);
    }
    let failures = 0;
    for (
      let open = book.open.get(this.round);
      open && this.host.phase !== "stopped";
      open = book.open.get(this.round)
    ) {
      try {
        await this.step(open);
        failures = 0;
      } catch (error) {
        await storage.synced();
        await this.recover(open, error, ++failures);
      }
    }
  }

  /** Records a bid, or gives the reason for declining, or does neither if the agent is stopping. */
  private async enter(): Promise<string | null> {
    const { host, round, announcement } = this;
    const source = this.source();
    if (source === undefined) return `it does not list the column ${quote(announcement.question.column)}`;
    const startMs = performance.now();
    const rows = await within(announcement.bidWindowMs, countRows(source));
    const isTooSlow = 2 * (performance.now() - startMs) > announcement.deliveryWindowMs;
    if (isTooSlow && announcement.defaultPenaltyMinor > 0)
      return "its data takes too long to read, to be sure of delivering before the penalty";
    // It does not decline, so that after a restart it can still bid.
    if (host.phase !== "running") return null;

    // From here to the record nothing awaits, so two rounds cannot reserve the same remainder of the budget.
    const offer = makeOffer(host.settings, announcement, rows, host.book.committed(Date.now()));
    if ("declined" in offer) return offer.declined;
    const bid = host.signer.sign("bid", {
      round,
      announcement: digestOf(announcement),
      costs: offer.costs,
      nonce: randomHex(16),
    });
    this.record({ kind: "bid", round, announcement, bid, reserved: offer.reserved, atMs: Date.now() });
    return null;
  }

  /** The reason stays here: the coordinator learns only that there is no bid. */
  private async decline(reason: string): Promise<void> {
    const { host, round } = this;
    host.emit("declined", { round, reason });
    const decline = host.signer.sign("decline", { round, announcement: digestOf(this.announcement) });
    for (let attempt = 1; attempt <= MAX_DECLINE_ATTEMPTS && host.phase !== "stopped"; attempt++) {
      if (!(await this.send(decline).then(() => false, isTransient))) return;
      await this.bell.sleep(backoffMs(attempt));
    }
  }

  private async step(open: OpenRound): Promise<void> {
    const notice = this.notices.shift();
    if (notice) return notice.type === "award" ? this.acceptAward(open, notice) : this.end(open, notice);
    if (this.shouldAsk) return this.ask(open);
    if (!open.receipt && !open.award) return this.placeBid(open);
    if (open.award?.variance && !open.estimate) return this.answer(open, open.award.variance);
    if (open.estimate && !open.delivery)
      return this.record({ kind: "delivery", round: this.round, receipt: await this.submit(open.estimate) });
    if (!(await this.bell.sleep(this.pollMs()))) this.shouldAsk = true;
  }

  /** Whatever went wrong, the round may have moved on, so the next step is to ask. */
  private async recover(open: OpenRound, error: unknown, failures: number): Promise<void> {
    const { host, round } = this;
    if (host.phase === "stopped") return;
    if (hasCode(error, "UNKNOWN_ROUND", "FORBIDDEN") && hasLapsed(open, Date.now()))
      return this.end(open, null);
    if (hasCode(error, "VERIFICATION_FAILED", "BAD_SIGNATURE"))
      host.emit("refused", { round, reason: messageOf(error) });
    else if (!isTransient(error)) host.emit("problem", { round, error });
    await this.bell.sleep(isTransient(error) ? backoffMs(failures) : Math.min(this.pollMs(), 2000));
    this.shouldAsk = true;
  }

  private async placeBid(open: OpenRound): Promise<void> {
    const { round, announcement } = this;
    try {
      this.record({ kind: "receipt", round, receipt: await this.submit(open.bid) });
    } catch (error) {
      // A bid that was stored gets its receipt however late it is sent again, so these mean that it was not.
      if (hasCode(error, "LATE", "CONFLICT", "FORBIDDEN", "REPLAYED")) return this.end(open, null);
      throw error;
    }
    this.host.emit("bid", {
      round,
      column: announcement.question.column,
      levels: [...announcement.terms.levels],
      costs: [...open.bid.costs],
    });
  }

  private acceptAward(open: OpenRound, award: AwardMessage): void {
    verifyAward(this.announcement, open.bid, award);
    const { variance, paymentMinor, bidRoot } = award;
    open.heardAtMs = Date.now();
    if (open.award) {
      const isRepeat =
        variance === open.award.variance &&
        paymentMinor === open.award.paymentMinor &&
        bidRoot === open.award.bidRoot;
      expect(isRepeat, "the award differs from the one already accepted");
      return;
    }
    this.record({ kind: "award", round: this.round, award });
    this.host.emit("awarded", {
      round: this.round,
      variance,
      paymentMinor,
      currency: { ...this.announcement.currency },
    });
  }

  private async answer(open: OpenRound, variance: number): Promise<void> {
    const { host, round, announcement } = this;
    const source = this.source();
    if (source === undefined)
      throw new NoisebidError("INVALID_INPUT", "The column that was sold is no longer listed.");
    const release = await within(
      announcement.deliveryWindowMs,
      prepareAnswer(host.settings, source, announcement.question, variance),
    );
    // If the round ended while the data was read, an answer would spend privacy for nothing.
    if (host.phase === "stopped" || this.notices.some(({ type }) => type === "statement")) return;
    const estimate = host.signer.sign("estimate", {
      round,
      ...release(host.book.committed(Date.now(), open)),
    });
    this.record({ kind: "answer", round, estimate });
    await host.storage.synced();
    host.emit("answered", {
      round,
      variance,
      epsilon: finiteOrNull(epsilonOf(host.settings, estimate.loss)),
    });
  }

  private async ask(open: OpenRound): Promise<void> {
    const { round } = this;
    this.shouldAsk = false;
    const answer = await this.send(this.host.signer.sign("status", { round, sentAtMs: Date.now() }));
    open.heardAtMs = Date.now();
    if (answer.type === "award" || answer.type === "statement") this.notices.push(answer);
  }

  private async end(open: OpenRound, statement: Statement | null): Promise<void> {
    const { host, round } = this;
    expect(
      !statement || (statement.round === round && statement.provider === open.bid.sender),
      "the statement is for another round or provider",
    );
    const reason = statement && statementFault(open, statement);
    if (reason) host.emit("refused", { round, reason });
    this.record({ kind: "end", round, statement });
    await host.storage.synced();
    const ended = host.book.ended.get(round);
    if (ended) host.emit("ended", recordOf(host.settings, ended));
  }

  /** Nothing that commits the provider leaves before it is on disk. */
  private async submit(message: BidMessage | Estimate): Promise<Receipt> {
    await this.host.storage.synced();
    const receipt = await this.send(message);
    expect(receipt.type === "receipt", `the answer to the ${message.type} is not a receipt`);
    verifyReceipt(receipt, message);
    return receipt;
  }

  private record(entry: Parameters<Book["record"]>[0]): void {
    if (this.host.phase !== "stopped") this.host.book.record(entry, this.host.storage);
  }

  private source(): DataSource | undefined {
    return this.host.settings.data.get(foldName(this.announcement.question.column));
  }

  /** A large round's requests queue at the coordinator, and sending them again would only lengthen the queue. */
  private send(request: Request): Promise<CoordinatorMessage> {
    return this.host.send(request, Math.min(600_000, 2000 + 3 * this.announcement.enrolled));
  }

  /** Often enough that a lost award is fetched with most of the delivery window left. */
  private pollMs(): number {
    const { deliveryWindowMs, enrolled } = this.announcement;
    const wantedMs = Math.min(deliveryWindowMs / 5, Math.max(10_000, 10 * enrolled));
    return Math.max(100, wantedMs, (1000 * this.host.book.open.size) / MAX_POLLS_PER_SECOND);
  }
}

/** A data source that hangs must not hold a round open for ever. */
async function within<T>(windowMs: number, reading: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    const fail = (): void => reject(new Error("The data source did not answer in time."));
    timer = setTimeout(fail, Math.max(windowMs, MIN_DATA_PATIENCE_MS)).unref();
  });
  return Promise.race([reading, timeout]).finally(() => clearTimeout(timer));
}
