import type { Currency } from "#core";
import type { Member } from "#protocol";
import type { AnalystClient } from "./types.js";

export interface Balance {
  key: string;
  role: "provider" | "analyst";
  name: string;
  /** What the market owes this member. A negative balance is what the member owes. */
  balanceMinor: bigint;
}

export interface Ledger {
  /** `null` until a round has settled. */
  currency: Currency | null;
  /** Give this as `after` to get only what settles from now on. */
  position: number;
  rounds: number;
  /** They add up to zero. */
  balances: Balance[];
}

export interface OperatorClient extends AnalystClient {
  /** Enrolling a key again updates its name and row count, and lifts a revocation. */
  enrol(members: (Omit<Member, "rows"> & { rows?: number | null })[]): Promise<void>;
  revoke(key: string): Promise<void>;
  members(): Promise<(Member & { revoked: boolean })[]>;
  ledger(options?: { after?: number }): Promise<Ledger>;
}
