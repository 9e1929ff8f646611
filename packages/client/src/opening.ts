import { hasCode, messageOf, NoisebidError, randomHex } from "#core";
import type { Order, RoundView } from "#protocol";
import type { Session } from "./session.js";
import type { OpenOptions } from "./types.js";

export function openRound(
  session: Session,
  order: Order,
  { idempotencyKey = randomHex(16), maxCostMinor = null }: OpenOptions,
): Promise<RoundView> {
  return session.ask("open", { order, idempotencyKey, maxCostMinor }).catch((error: unknown) => {
    if (!hasCode(error, "UNAVAILABLE")) throw error;
    throw new NoisebidError(
      "UNAVAILABLE",
      `${messageOf(error)} The round may have opened all the same: to avoid buying twice, repeat the order with the idempotency key ${JSON.stringify(idempotencyKey)}.`,
    );
  });
}
