// From an analyst's order to a round's first event. Everything here is fixed before any bid.

import {
  type Currency,
  commitToSeed,
  costCeiling,
  fixTerms,
  fromMinor,
  invalidInput,
  largestVariance,
  parse,
  taggedHash,
  termsInputSchema,
  toHex,
  toMinorDown,
  toMinorUp,
} from "#core";
import { suggestLevels } from "#core/solver";
import type { EventOf, Order, Signer } from "#protocol";
import { canonicalJson, type Quote, quote, VERSION } from "#protocol";

const DEFAULT_WINDOW_MS = 60_000;

/** The providers that may bid: their declared row counts, and the position in the member log that lists them. */
export interface Roster {
  rowCounts: (number | null)[];
  position: number;
}

export function quoteFor(order: Order, { rowCounts }: Roster, currency: Currency): Quote {
  const { column, bounds, populationVariance = largestVariance(bounds), defaultPenalty = 0, ...rest } = order;
  const { bidWindowMs = DEFAULT_WINDOW_MS, deliveryWindowMs = DEFAULT_WINDOW_MS, ...wanted } = rest;
  if (populationVariance > largestVariance(bounds)) {
    throw invalidInput(
      `Values within these bounds have a variance of at most ${largestVariance(bounds)}. Lower the population variance, or leave it out.`,
    );
  }
  const enrolled = rowCounts.length;
  if (enrolled === 0)
    throw invalidInput('No provider is enrolled yet. The operator adds them with "noisebid enrol".');

  const budgetMinor = wanted.budget === undefined ? null : toMinorDown(wanted.budget, currency);
  const minorUnit = fromMinor(1, currency);
  const input = {
    ...wanted,
    levels:
      wanted.levels ??
      suggestLevels(
        wanted,
        rowCounts.map((rows) => populationVariance / (rows ?? Infinity)),
      ),
    budget: budgetMinor === null ? null : fromMinor(budgetMinor, currency),
  };
  const terms = fixTerms(parse(termsInputSchema, input, "order"), enrolled, minorUnit);

  const ceiling = costCeiling(terms, enrolled, minorUnit);
  const maxCostMinor =
    ceiling === null ? null : Math.min(toMinorUp(ceiling, currency), budgetMinor ?? Infinity);
  const defaultPenaltyMinor = toMinorUp(defaultPenalty, currency);
  if (Math.max(maxCostMinor ?? 0, defaultPenaltyMinor * enrolled) > Number.MAX_SAFE_INTEGER) {
    throw invalidInput(
      "The budget, reserve price or penalty comes to more than the ledger's 2^53 minor units.",
    );
  }
  const question = { column, bounds, populationVariance };
  return parse(
    quote,
    { question, terms, currency, defaultPenaltyMinor, enrolled, maxCostMinor, bidWindowMs, deliveryWindowMs },
    "order",
  );
}

/** The same key from the same analyst names the same round, for ever. */
export const roundIdFor = (market: string, analyst: string, idempotencyKey: string): string =>
  taggedHash("round", market, analyst, idempotencyKey).slice(0, 32);

export const orderDigest = (market: string, round: string, analyst: string, order: Order): string =>
  taggedHash("order", market, round, analyst, canonicalJson(order));

export const deriveSeed = ({ key, market }: Signer, round: string, seedSalt: string): string =>
  toHex(key.deriveSecret("seed", market, round, seedSalt));

export interface OpeningFacts {
  round: string;
  analyst: string;
  order: Order;
  quote: Quote;
  roster: Roster;
  seedSalt: string;
}

export function openingEvent(facts: OpeningFacts, now: number, signer: Signer): EventOf<"opened"> {
  const { round, analyst, seedSalt } = facts;
  const { market } = signer;
  const announcement = signer.sign("announcement", {
    round,
    analyst,
    ...facts.quote,
    commitment: commitToSeed({ market, round }, deriveSeed(signer, round, seedSalt)),
    openedAtMs: now,
    bidDeadlineMs: now + facts.quote.bidWindowMs,
  });
  return {
    version: VERSION,
    event: "opened",
    announcement,
    seedSalt,
    orderDigest: orderDigest(market, round, analyst, facts.order),
    roster: facts.roster.position,
  };
}
