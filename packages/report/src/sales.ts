import { SHOWN_DELTA, shownEpsilon, significant } from "#core";
import type { Estimate } from "#protocol";
import type { RoundState } from "#round";
import { postingFor } from "#round";

/** What one bidder sold in a settled round. */
export interface Sale {
  name: string;
  key: string;
  variance: number | null;
  estimate: Estimate | null;
  /** Its share of the pooled estimate. */
  weight: number;
  defaulted: boolean;
  amountMinor: number;
}

const byName = new Intl.Collator("en", { numeric: true });

/** The heaviest first. */
export function salesOf(state: RoundState): Sale[] {
  if (state.status !== "settled") return [];
  const sales = [...state.bidders.values()].map((bidder): Sale => {
    const { name, bid, outcome, estimate } = bidder;
    const { defaulted, amountMinor } = postingFor(state, bidder);
    const weight = estimate ? (state.result!.variance ?? 0) / estimate.variance : 0;
    return { name, key: bid.sender, variance: outcome!.variance, estimate, weight, defaulted, amountMinor };
  });
  return sales.sort(
    (a, b) =>
      b.weight - a.weight || Number(b.defaulted) - Number(a.defaulted) || byName.compare(a.name, b.name),
  );
}

export const SALE_HEADINGS = ["Provider", "Variance", "Weight", "Privacy loss", "Payment"];

function privacyOf({ estimate, defaulted }: Sale): string {
  if (estimate === null) return defaulted ? "defaulted" : "–";
  const { loss } = estimate;
  if (loss.noise === "none") return "no noise";
  return loss.noise === "laplace"
    ? `ε ${significant(loss.epsilon, 3)}`
    : `ε ${significant(shownEpsilon(loss), 3)}*`;
}

export const saleCells = (sale: Sale, payment: string): string[] => [
  sale.name,
  sale.variance === null ? "not bought" : significant(sale.variance),
  sale.estimate ? `${significant(100 * sale.weight, 3)}%` : "–",
  privacyOf(sale),
  payment,
];

export const gaussianFootnote = (sales: Sale[]): string | null =>
  sales.some(({ estimate }) => estimate?.loss.noise === "gaussian")
    ? `* Gaussian noise, shown as (ε, δ) at δ = ${SHOWN_DELTA.toExponential()}.`
    : null;
