import { Sum } from "../sum.js";
import { varianceWithGain } from "./gain.js";
import { type Allocation, cheapestCost, costAt, type Problem, totalGain, varianceAt } from "./problem.js";

export interface Outcome {
  /** `null` is "not bought". */
  variance: number | null;
  probability: number;
  payment: number;
}

export interface Award {
  provider: string;
  /** What the provider gains over its reported cost, on every draw. */
  surplus: number;
  /** One outcome; or, for at most one provider, two, with the more precise one first. */
  lottery: Outcome[];
}

export interface Totals {
  /** The total gain to be bought. Gain is precision, unless the terms have `siteSd` or `census`. */
  requiredPrecision: number;
  /** The reported cost of what is bought. It leaves out the shortfall. */
  expectedCost: number;
  expectedPayment: number;
  worstCasePayment: number;
  /** Required gain that the reserve price left unbought. */
  shortfall: number;
  /** The price of the last unit of gain; `null` under `exact`. */
  clearingPrice: number | null;
  /** The reserve price in force, whether given or derived from the budget. */
  reservePrice: number | null;
  /** `null` where a draw may buy nothing. */
  worstCaseVariance: number | null;
}

/** What the same bids are paid in all under `strict`, on average, and under `exact`. */
export interface ExactHint {
  strictPayment: number;
  exactPayment: number;
}

export interface Solution extends Totals {
  /** Present where the guarantee is `strict`, and `exact` would have paid clearly less. */
  exactHint?: ExactHint;
  /** One for each bid, in the bids' order. */
  awards: Award[];
}

export interface MatrixSolution extends Totals {
  /** For each row, the column that is bought (−1 for none) and the payment, unless the lottery says otherwise. */
  columns: Int8Array;
  payments: Float64Array;
  /** With this probability, one row gets this more precise column and this payment instead. */
  lottery: { row: number; column: number; probability: number; payment: number } | null;
}

/** Lemma 4 bounds each contribution below; applying it here stops rounding from charging a provider. */
function surplusOf(problem: Problem, { contributions }: Allocation, provider: number): number {
  const contribution = contributions[provider]!;
  const bounded = contribution < 0 ? Math.max(contribution, -cheapestCost(problem, provider)) : contribution;
  return bounded + problem.terms.entranceReward;
}

const paymentAt = (problem: Problem, allocation: Allocation, provider: number, rung: number): number =>
  costAt(problem, provider, rung) + surplusOf(problem, allocation, provider);

export function summarise(problem: Problem, allocation: Allocation): Totals {
  const { rungs, lottery } = allocation;
  const cost = new Sum();
  const payment = new Sum();
  for (let provider = 0; provider < rungs.length; provider++) {
    cost.add(costAt(problem, provider, rungs[provider]!));
    payment.add(paymentAt(problem, allocation, provider, rungs[provider]!));
  }
  const upgrade = lottery
    ? costAt(problem, lottery.provider, lottery.upperRung) -
      costAt(problem, lottery.provider, rungs[lottery.provider]!)
    : 0;
  const expectedUpgrade = upgrade * (lottery?.probability ?? 0);
  return {
    requiredPrecision: problem.required,
    expectedCost: cost.value + expectedUpgrade,
    expectedPayment: payment.value + expectedUpgrade,
    worstCasePayment: payment.value + Math.max(0, upgrade),
    shortfall: allocation.shortfall,
    clearingPrice: allocation.clearingPrice,
    reservePrice: problem.terms.reservePrice,
    worstCaseVariance: varianceWithGain(problem.terms, problem.providers, totalGain(problem, rungs)),
  };
}

export function toSolution(problem: Problem, allocation: Allocation): Solution {
  const { rungs, lottery } = allocation;
  const outcome = (provider: number, rung: number, probability: number): Outcome => ({
    variance: varianceAt(problem, rung),
    probability,
    payment: paymentAt(problem, allocation, provider, rung),
  });
  const awards = problem.names!.map((name, provider) => ({
    provider: name,
    surplus: surplusOf(problem, allocation, provider),
    lottery:
      lottery?.provider === provider
        ? [
            outcome(provider, lottery.upperRung, lottery.probability),
            outcome(provider, rungs[provider]!, 1 - lottery.probability),
          ]
        : [outcome(provider, rungs[provider]!, 1)],
  }));
  return { ...summarise(problem, allocation), awards };
}

export function toMatrixSolution(problem: Problem, allocation: Allocation): MatrixSolution {
  const { rungs, lottery } = allocation;
  const columns = new Int8Array(rungs.length);
  const payments = new Float64Array(rungs.length);
  for (let row = 0; row < rungs.length; row++) {
    columns[row] = problem.columns[rungs[row]!]!;
    payments[row] = paymentAt(problem, allocation, row, rungs[row]!);
  }
  return {
    ...summarise(problem, allocation),
    columns,
    payments,
    lottery: lottery && {
      row: lottery.provider,
      column: problem.columns[lottery.upperRung]!,
      probability: lottery.probability,
      payment: paymentAt(problem, allocation, lottery.provider, lottery.upperRung),
    },
  };
}
