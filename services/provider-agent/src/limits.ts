// How much privacy a round may take: the budget, the cap for a round, and the steward's policy for its analyst.

import { type PrivacyLoss, PrivacySpend } from "#core";
import type { Announcement } from "#protocol";
import type { Settings } from "./settings.js";
import type { Book, OpenRound } from "./state/book.js";
import { lifetimeMs } from "./state/book.js";

/** Between two purchases, an analyst may hold more than half of what is left for this long. */
const SHORT_HOLD_MS = 600_000;

type Budgeted = Pick<Settings, "budget">;

export const epsilonOf = ({ budget }: Budgeted, loss: PrivacyLoss): number =>
  loss.noise === "laplace" ? loss.epsilon : PrivacySpend.of(loss).epsilon(budget?.delta ?? 0);

export function isAffordable({ budget }: Budgeted, loss: PrivacyLoss, committed: PrivacySpend): boolean {
  if (budget === undefined) return true;
  const spend = PrivacySpend.of(loss);
  const { epsilon, delta, maxEpsilonPerRound: cap } = budget;
  return (cap === undefined || spend.fits(cap, delta)) && committed.plus(spend).fits(epsilon, delta);
}

export const quotaOf = ({ policy }: Pick<Settings, "policy">, analyst: string): number | undefined =>
  policy.quotas?.[analyst] ?? policy.epsilonPerAnalyst;

/** Why the policy rules a round out, whatever its levels. */
export function policyObjection({ policy }: Settings, announcement: Announcement): string | null {
  if (policy.analysts && !policy.analysts.includes(announcement.analyst))
    return "its policy does not let this analyst buy";
  return lifetimeMs(announcement) > policy.maxHoldMs
    ? "the round's windows would hold its budget for longer than its policy allows"
    : null;
}

/** Gives why a loss cannot be taken on, or `null`. `answering` is the round whose own reservation is being spent. */
export function lossLimit(
  settings: Settings,
  book: Book,
  announcement: Announcement,
  answering?: OpenRound,
): (loss: PrivacyLoss) => string | null {
  const { budget, policy } = settings;
  if (budget === undefined) return () => null;
  const { analyst } = announcement;
  const now = Date.now();
  const committed = book.committed(now, answering);
  const held = book.held(now, answering, analyst);
  const quota = quotaOf(settings, analyst);
  const isShortHold = book.heldInVainMs(analyst) + lifetimeMs(announcement) <= SHORT_HOLD_MS;
  const halfOfWhatIsLeft = Math.max(0, budget.epsilon - book.spent.epsilon(budget.delta)) / 2;
  const mayHold = answering
    ? undefined
    : (policy.maxHeldEpsilon ?? (isShortHold ? undefined : halfOfWhatIsLeft));

  const limitOn = (loss: PrivacyLoss): string | null => {
    if (!isAffordable(settings, loss, committed)) return "its privacy budget or its cap for a round";
    if (quota === undefined && mayHold === undefined) return null;
    const holding = held.plus(PrivacySpend.of(loss));
    if (quota !== undefined && !book.spentOn(analyst).plus(holding).fits(quota, budget.delta))
      return "this analyst's quota";
    return mayHold === undefined || holding.fits(mayHold, budget.delta) ? null : "what one analyst may hold";
  };
  // Exact sums are slow, and a menu has many levels. Whatever allows one ε allows every smaller one.
  let allowedEpsilon = 0;
  return (loss) => {
    if (loss.noise === "laplace" && loss.epsilon <= allowedEpsilon) return null;
    const limit = limitOn(loss);
    if (loss.noise === "laplace" && limit === null) allowedEpsilon = loss.epsilon;
    return limit;
  };
}
