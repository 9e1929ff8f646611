import type { AnalystClient } from "#client";

/** Whom an analyst's pages act for. */
export interface Member {
  client: AnalystClient;
  /** Its public key, and the market's. */
  key: string;
  market: string;
}
