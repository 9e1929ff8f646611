// A provider's rounds, privacy spent and earnings, as a fold over its journal.
import { z } from "zod";
import { PrivacySpend } from "#core";
import { checked, field, message } from "#protocol";

const entry = <Kind extends string, Shape extends z.ZodRawShape>(kind: Kind, shape: Shape) =>
  z.object({ version: z.literal(field.VERSION), kind: z.literal(kind), round: field.roundId, ...shape });

const journalEntry = z.discriminatedUnion("kind", [
  /** Reserves the loss of the most precise level offered. */
  entry("bid", {
    announcement: message.announcement,
    bid: message.bid,
    reserved: field.privacyLoss,
    atMs: field.timeMs,
  }),
  entry("receipt", { receipt: message.receipt }),
  entry("award", { award: message.award }),
  /** Charges the estimate's loss. It is the round's only answer, for ever. */
  entry("answer", { estimate: message.estimate }),
  entry("delivery", { receipt: message.receipt }),
  /** `statement` is `null` where the coordinator refused the bid, or denied that the round exists. */
  entry("end", { statement: message.statement.nullable() }),
]);

export type JournalEntry = z.infer<typeof journalEntry>;
type Unversioned<Entry> = Entry extends unknown ? Omit<Entry, "version"> : never;

export const parseEntry = (record: unknown): JournalEntry =>
  checked(journalEntry, record, "journal", "STATE_DAMAGED");

/** How long past its windows a silent round keeps its reservation. */
const RESERVATION_GRACE_MS = 60_000;

export interface OpenRound {
  readonly announcement: message.Announcement;
  readonly bid: message.BidMessage;
  readonly reserved: PrivacySpend;
  /** When the coordinator last vouched for the round. */
  heardAtMs: number;
  receipt?: message.Receipt;
  award?: message.AwardMessage;
  estimate?: message.Estimate;
  delivery?: message.Receipt;
}

export interface EndedRound {
  round: string;
  column: string;
  openedAtMs: number;
  currency: message.Announcement["currency"];
  outcome: message.Statement["outcome"];
  variance: number | null;
  loss: message.Estimate["loss"] | null;
  amountMinor: number;
}

export interface Storage {
  append(entry: JournalEntry): void;
  synced(): Promise<void>;
}

/** Letting a reservation lapse is safe, because every answer checks the budget again. */
export const hasLapsed = ({ announcement, heardAtMs }: OpenRound, now: number): boolean =>
  now > heardAtMs + announcement.bidWindowMs + announcement.deliveryWindowMs + RESERVATION_GRACE_MS;

export class Book {
  spent = PrivacySpend.NONE;
  readonly open = new Map<string, OpenRound>();
  readonly ended = new Map<string, EndedRound>();

  /** Takes effect at once, so that the next check of the budget sees it. It is durable after `storage.synced()`. */
  record(unversioned: Unversioned<JournalEntry>, storage: Storage): void {
    const entry = { version: field.VERSION, ...unversioned } as JournalEntry;
    this.apply(entry);
    storage.append(entry);
  }

  apply(entry: JournalEntry): void {
    if (entry.kind === "bid") {
      const { announcement, bid, reserved, atMs } = entry;
      this.open.set(entry.round, { announcement, bid, reserved: PrivacySpend.of(reserved), heardAtMs: atMs });
      return;
    }
    const round = this.open.get(entry.round)!;
    if (entry.kind === "receipt") round.receipt = entry.receipt;
    else if (entry.kind === "award") round.award = entry.award;
    else if (entry.kind === "delivery") round.delivery = entry.receipt;
    else if (entry.kind === "answer") {
      round.estimate = entry.estimate;
      this.spent = this.spent.plus(PrivacySpend.of(entry.estimate.loss));
    } else {
      this.open.delete(entry.round);
      const { outcome = "absent", amountMinor = 0 } = entry.statement ?? {};
      this.ended.set(entry.round, { ...describe(round), outcome, amountMinor });
    }
  }

  /** What is spent, plus what the open rounds other than `except` may yet spend. */
  committed(now: number, except?: OpenRound): PrivacySpend {
    let total = this.spent;
    for (const round of this.open.values()) {
      const mayStillSpend = !round.estimate && round.award?.variance !== null && !hasLapsed(round, now);
      if (mayStillSpend && round !== except) total = total.plus(round.reserved);
    }
    return total;
  }
}

export function describe({
  announcement,
  award,
  estimate,
}: OpenRound): Omit<EndedRound, "outcome" | "amountMinor"> {
  const { round, question, openedAtMs, currency } = announcement;
  return {
    round,
    column: question.column,
    openedAtMs,
    currency,
    variance: award?.variance ?? null,
    loss: estimate?.loss ?? null,
  };
}

/** What is wrong with a statement, given the award and the receipt that the provider holds. */
export function statementFault(
  { announcement, award, delivery }: OpenRound,
  { outcome, amountMinor }: message.Statement,
): string | null {
  const couldHaveDefaulted = outcome === "defaulted" && delivery === undefined && award?.variance !== null;
  const dueMinor = couldHaveDefaulted ? -announcement.defaultPenaltyMinor : (award?.paymentMinor ?? 0);
  if (amountMinor >= dueMinor) return null;
  return `the statement pays ${amountMinor} minor units, but the ${award && !couldHaveDefaulted ? "award" : "terms"} promised ${dueMinor}`;
}
