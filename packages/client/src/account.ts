// What any member can ask about its own account and its own rounds.
import { NoisebidError } from "#core";
import { type AccountStatement, checked, isSignedBy, message, type RoundView } from "#protocol";
import type { Session } from "./session.js";

export interface RoundsPage {
  /** Newest first. A page may be short of its limit, and still not be the last. */
  rounds: RoundView[];
  /** Give this as `before` for the next page; `null` on the last. */
  next: number | null;
}

export interface AccountClient {
  /**
   * This member's statement of account, signed by the market. The operator may name any member's `key`.
   * It lists the newest payments, after `skipPayments`. Its sums are minor units, as text.
   */
  statement(options?: { key?: string; skipPayments?: number }): Promise<AccountStatement>;
  /** This analyst's open rounds, newest first. The operator sees everyone's. */
  openRounds(): Promise<RoundView[]>;
  /** Its ended rounds, a page at a time, however long the history. `limit` is 20 by default, and at most 100. */
  endedRounds(options?: { before?: number | null; limit?: number }): Promise<RoundsPage>;
}

export function verifyStatement(value: unknown, market: string): AccountStatement {
  const statement = checked(message.accountStatement, value, "statement", "VERIFICATION_FAILED");
  if (isSignedBy(statement, market, market)) return statement;
  throw new NoisebidError(
    "VERIFICATION_FAILED",
    `The statement has been changed, or was not signed by the market ${market}.`,
  );
}

export function accountOver(session: Session): AccountClient {
  const { key: own, market } = session.signer;
  return {
    statement: async ({ key = own.publicKey, skipPayments = 0 } = {}) =>
      verifyStatement(await session.ask("account", { key, skipPayments }), market),

    async openRounds() {
      const { open } = await session.ask("newest", { before: null, limit: 0 });
      const views = await Promise.all(open.map((round) => session.ask("show", { round })));
      return views.filter(({ result }) => result === null).sort((a, b) => b.openedAtMs - a.openedAtMs);
    },

    async endedRounds({ before = null, limit = 20 } = {}) {
      const { ended, next } = await session.ask("newest", { before, limit });
      return { rounds: ended, next };
    },
  };
}
