// The double-entry ledger is never stored: it is a fold over the postings in the log.
import { NoisebidError } from "#core";
import type { EndedRound, RoundView } from "#protocol";
import { checked, type RoundEvent, roundEvent } from "#protocol";
import type { Balance, Ledger } from "./operator-types.js";
import type { Session } from "./session.js";

type Entry = Pick<Balance, "key" | "role"> & { amountMinor: number };

/** The providers' side comes from the postings and the analyst's from the result, so they check each other. */
export function entriesOf({ round, analyst, result }: RoundView, events: readonly RoundEvent[]): Entry[] {
  const entries: Entry[] = [
    { key: analyst, role: "analyst", amountMinor: result!.penaltiesMinor - result!.totalPaidMinor },
  ];
  for (const event of events) {
    if (event.event === "posted")
      entries.push({ key: event.provider, role: "provider", amountMinor: event.amountMinor });
  }
  if (entries.reduce((total, { amountMinor }) => total + BigInt(amountMinor), 0n) !== 0n) {
    throw new NoisebidError("STATE_DAMAGED", `The entries of round ${round} do not add up to zero.`);
  }
  return entries;
}

async function fetchEntries(session: Session, { view, settlementFrom }: EndedRound): Promise<Entry[]> {
  const events: RoundEvent[] = [];
  for await (const event of session.events(view.round, settlementFrom))
    events.push(checked(roundEvent, event, "The round's log"));
  return entriesOf(view, events);
}

export async function readLedger(
  session: Session,
  after: number,
  names: () => Promise<Map<string, string>>,
): Promise<Ledger> {
  const ledger: Ledger = { currency: null, position: after, rounds: 0, balances: [] };
  const balances = new Map<string, Balance>();
  for await (const { ended } of session.listing(after)) {
    for (const entry of ended) {
      ledger.position = entry.position;
      if (entry.view.status !== "settled") continue;
      ledger.currency = entry.view.currency;
      ledger.rounds++;
      for (const { key, role, amountMinor } of await fetchEntries(session, entry)) {
        const balance = balances.get(key) ?? { key, role, name: "", balanceMinor: 0n };
        balance.balanceMinor += BigInt(amountMinor);
        balances.set(key, balance);
      }
    }
  }
  const nameOf = await names();
  // Only the operator can open a round without being enrolled.
  ledger.balances = [...balances.values()].map((balance) => ({
    ...balance,
    name: nameOf.get(balance.key) ?? "operator",
  }));
  return ledger;
}
