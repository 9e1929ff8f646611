// Rechecks a provider's own receipts and awards, offline, from its state folder alone.
import { messageOf } from "#core";
import { isSignedBy } from "#protocol";
import { expect, verifyAward, verifyReceipt } from "#round";
import { Book, type JournalEntry, type OpenRound, statementFault } from "./state/book.js";
import { readStateFolder } from "./state/folder.js";

export interface RoundEvidence {
  round: string;
  /** The coordinator's signed messages that passed, in order. */
  checked: string[];
  problem: string | null;
}

function check(entry: JournalEntry, open: OpenRound | undefined, coordinator: string): string | null {
  if (entry.kind === "answer") return null;
  const message =
    entry.kind === "bid"
      ? entry.announcement
      : entry.kind === "award"
        ? entry.award
        : entry.kind === "end"
          ? entry.statement
          : entry.receipt;
  if (message === null) return null;
  expect(
    isSignedBy(message, coordinator, coordinator),
    `the ${message.type} is not signed by the pinned coordinator`,
  );
  if (message.type === "receipt")
    verifyReceipt(message, entry.kind === "receipt" ? open!.bid : open!.estimate!);
  if (message.type === "award") verifyAward(open!.announcement, open!.bid, message);
  const fault = message.type === "statement" ? statementFault(open!, message) : null;
  expect(fault === null, fault!);
  return entry.kind === "delivery" ? "delivery receipt" : message.type;
}

export async function checkEvidence(stateDir: string, coordinator: string): Promise<RoundEvidence[]> {
  const book = new Book();
  const rounds = new Map<string, RoundEvidence>();
  await readStateFolder(stateDir, (entry) => {
    const evidence = rounds.get(entry.round) ?? { round: entry.round, checked: [], problem: null };
    rounds.set(entry.round, evidence);
    try {
      const passed = check(entry, book.open.get(entry.round), coordinator);
      if (passed) evidence.checked.push(passed);
    } catch (error) {
      evidence.problem ??= messageOf(error);
    }
    book.apply(entry);
  });
  return [...rounds.values()];
}
