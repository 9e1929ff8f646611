import { taggedHash } from "#core";

/** The same key from the same analyst names the same round, for ever. */
export const roundIdFor = (market: string, analyst: string, idempotencyKey: string): string =>
  taggedHash("round", market, analyst, idempotencyKey).slice(0, 32);
