import { hasCode, messageOf } from "#core";
import { Bell } from "#system";
import type { Context } from "./context.js";
import type { RevocationWitness } from "./revocations.js";
import type { Rota } from "./rota.js";

const UPKEEP_MS = 1000;

/** Keeps what a coordinator derives from the log up to date, and finishes what a crashed one left half done. */
export class Upkeep {
  private stopping = false;
  /** The broker may have been restored from a backup while it was away. */
  private mustRecheck = false;
  private lastFailure = "";
  private readonly bell = new Bell();
  private readonly context: Context;
  private readonly rota: Rota;
  private readonly witness: RevocationWitness;

  constructor(context: Context, rota: Rota, witness: RevocationWitness) {
    this.context = context;
    this.rota = rota;
    this.witness = witness;
    context.outages.onOutage((_, wasDisconnected) => {
      if (!wasDisconnected) return;
      this.mustRecheck = true;
      context.accounts.forget();
      this.bell.ring();
    });
    void this.keepUp();
  }

  stop(): void {
    this.stopping = true;
    this.bell.ring();
  }

  private async keepUp(): Promise<void> {
    while (!this.stopping) {
      await this.pass().catch((error: unknown) => {
        if (hasCode(error, "UNAVAILABLE") || messageOf(error) === this.lastFailure) return;
        this.lastFailure = messageOf(error);
        this.context.logger.error({ err: error }, "could not bring the accounts up to date");
      });
      await this.bell.sleep(UPKEEP_MS);
    }
  }

  private async pass(): Promise<void> {
    const { members, accounts } = this.context;
    if (this.mustRecheck) await members.recheck();
    this.mustRecheck = false;
    await members.refresh();
    await this.witness.reconcile();
    await accounts.settleStrayHolds(this.rota.openRounds);
    await accounts.checkpointIfDue();
  }
}
