// A round in words, for the terminal and the report alike.

import {
  type ErrorCode,
  formatMoney,
  marginOf,
  NoisebidError,
  plural,
  quote,
  significant,
  Z_95,
} from "#core";
import type { Quote, RoundResult, RoundView } from "#protocol";

/** With as many decimals as the standard error makes meaningful. */
export function toAccuracy(value: number, variance: number): string {
  const decimals = 2 - Math.floor(Math.log10(Z_95 * Math.sqrt(variance)));
  return decimals > 15 || Math.abs(value) >= 1e21
    ? significant(value, 6)
    : value.toFixed(Math.max(0, decimals));
}

export const intervalOf = ({ interval, variance }: RoundResult): string =>
  interval!.map((end) => toAccuracy(end, variance!)).join(" to ");

export const targetOf = ({ terms }: Quote): string =>
  `variance ${significant(terms.targetVariance)} (${marginOf(terms.targetVariance)} at 95%)`;

export function termFacts(offer: Quote): [string, string][] {
  const { question, terms, currency, maxCostMinor } = offer;
  return [
    ["Question", `the mean of ${quote(question.column)}, within ${question.bounds.join(" to ")}`],
    ["Target", targetOf(offer)],
    ["Levels", terms.levels.map((level) => significant(level, 6)).join(", ")],
    [
      "Terms",
      `participation ${terms.participation}, guarantee ${terms.guarantee}, entrance reward ${terms.entranceReward}, default penalty ${formatMoney(offer.defaultPenaltyMinor, currency)}`,
    ],
    ["Cost cap", maxCostMinor === null ? "none" : `at most ${formatMoney(maxCostMinor, currency)}`],
  ];
}

export function resultFacts({ result, currency, terms }: RoundView): [string, string][] {
  if (result === null) return [];
  if (result.cancellation)
    return [["Cancelled", `${result.cancellation.message} [${result.cancellation.code}]`]];
  const paid: [string, string] = ["Total paid", formatMoney(result.totalPaidMinor, currency)];
  if (result.estimate === null) return [["Estimate", "none: no provider delivered one"], paid];
  const variance = result.variance!;
  return [
    [
      "Estimate",
      `${toAccuracy(result.estimate, variance)} ${marginOf(variance)}  (95% interval ${intervalOf(result)})`,
    ],
    [
      "Variance",
      `${significant(variance)}; the target of ${significant(terms.targetVariance)} was ${result.targetMet ? "met" : "NOT met"}`,
    ],
    paid,
  ];
}

export function warningsFor({ result, currency, bought }: RoundView): string[] {
  const warnings: string[] = [];
  if (result?.heterogeneity?.disagree) {
    const { q, pValue, iSquared } = result.heterogeneity;
    warnings.push(
      `The providers disagree by more than their variances explain (Q = ${significant(q, 3)}, ` +
        `p ${pValue < 1e-6 ? "< 0.000001" : `= ${significant(pValue, 2)}`}, I² = ${Math.round(100 * iSquared)}%). ` +
        "They may not sample one population, and then the interval is too narrow.",
    );
  }
  if (result?.defaulted) {
    warnings.push(
      `${result.defaulted} of the ${plural(bought, "provider")} bought defaulted. The estimate uses only what was delivered, ` +
        `and the penalties come to ${formatMoney(result.penaltiesMinor, currency)}.`,
    );
  }
  return warnings;
}

export function progressOf({ status, bids, declines, enrolled, bought, delivered }: RoundView): string {
  if (status === "bidding")
    return `bidding: ${plural(bids, "bid")} and ${plural(declines, "decline")} from ${plural(enrolled, "provider")}`;
  if (status === "clearing") return `clearing: solving for ${plural(bids, "bid")}`;
  return status === "delivering" ? `delivering: ${delivered} of ${plural(bought, "estimate")}` : status;
}

/** Why an ended round has no estimate, if it has none. */
export function failureOf({ result }: RoundView): NoisebidError | null {
  if (result!.cancellation)
    return new NoisebidError(result!.cancellation.code as ErrorCode, result!.cancellation.message);
  return result!.estimate === null
    ? new NoisebidError(
        "NO_ESTIMATES",
        "No estimate was bought and delivered, so there is no result. If a budget or reserve price was set, raise it.",
      )
    : null;
}
