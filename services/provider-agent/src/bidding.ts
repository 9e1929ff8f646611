// What to bid. It sees the number of rows, which is public, and never their values.
import {
  amountSchema,
  calibrate,
  fromMinor,
  guaranteedSurplus,
  largestVariance,
  type PrivacyLoss,
  PrivacySpend,
  parse,
} from "#core";
import type { Announcement } from "#protocol";
import { MAX_COST_MINOR } from "#protocol";
import type { Settings } from "./settings.js";

type Offer = { costs: (number | null)[]; reserved: PrivacyLoss } | { declined: string };

export function isAffordable({ budget }: Settings, loss: PrivacyLoss, committed: PrivacySpend): boolean {
  if (budget === undefined) return true;
  const spend = PrivacySpend.of(loss);
  const { epsilon, delta, maxEpsilonPerRound = epsilon } = budget;
  return spend.fits(maxEpsilonPerRound, delta) && committed.plus(spend).fits(epsilon, delta);
}

export const epsilonOf = ({ budget }: Pick<Settings, "budget">, loss: PrivacyLoss): number =>
  loss.noise === "laplace" ? loss.epsilon : PrivacySpend.of(loss).epsilon(budget?.delta ?? 0);

const REASONS = [
  "its rows are too few for any level on the menu",
  "every level that its rows could meet is ruled out by its privacy budget, its cap for a round or its least sample",
  "its price offers no level that it could meet",
];

export function makeOffer(
  settings: Settings,
  announcement: Announcement,
  rows: number,
  committed: PrivacySpend,
): Offer {
  const { question, terms, currency, defaultPenaltyMinor } = announcement;
  if (fromMinor(defaultPenaltyMinor, currency) > settings.maxDefaultPenalty) {
    return { declined: "the default penalty is above its limit" };
  }
  // An impossible variance would leave less room for noise, and so raise the loss at a given level.
  if (question.populationVariance > largestVariance(question.bounds))
    return { declined: "the population variance is more than the bounds allow" };
  let finest: { variance: number; loss: PrivacyLoss } | undefined;
  let checksPassed = 0;
  const costs = terms.levels.map((variance) => {
    const calibration = calibrate(settings.noise, question, rows, variance);
    if (calibration === null) return null;
    checksPassed = Math.max(checksPassed, 1);
    const { loss } = calibration;
    if (
      loss.noise === "none"
        ? calibration.rows < settings.minSampleRows
        : !isAffordable(settings, loss, committed)
    )
      return null;
    checksPassed = 2;
    const rho = loss.noise === "gaussian" ? loss.rho : null;
    const cost = settings.price({
      column: question.column,
      variance,
      epsilon: epsilonOf(settings, loss),
      rho,
      rows: calibration.rows,
    });
    if (cost === null || cost > fromMinor(MAX_COST_MINOR, currency)) return null;
    if (variance < (finest?.variance ?? Infinity)) finest = { variance, loss };
    return parse(amountSchema, cost, `the price of level ${variance}`);
  });
  if (finest === undefined) return { declined: REASONS[checksPassed]! };
  if (!settings.acceptLosses && guaranteedSurplus(terms, costs) < 0) {
    return {
      declined: "it could lose money: everyone is bought, and the entrance reward is below its cheapest cost",
    };
  }
  return { costs, reserved: finest.loss };
}
