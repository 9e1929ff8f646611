// In a large auction most providers are far from the margin. A sample says where that is, and they skip the rest.
import { NOT_BOUGHT, type Problem, totalGain } from "./problem.js";
import { MAX_MAGNITUDE } from "./terms.js";

const LEAST_PROVIDERS = 20_000;
const SAMPLE_STRIDE = 32;

/** Keeps the band's edges clear of prices that tie with the sample's. */
const EDGE = 1e-6;

export interface Screening {
  /** For a provider that is not undecided, its rung at any price near the margin. */
  rungs: Uint8Array;
  undecided: Uint32Array;
}

/**
 * Settles every provider whose best rung is the same throughout a band of prices. The band is checked against
 * all the bids, so a misleading sample costs time and changes nothing: it gives `null`, as a small auction does.
 */
export function screen(problem: Problem, clearingPriceOf: (sample: Problem) => number): Screening | null {
  const { providers, gains, required, slack, terms } = problem;
  if (providers < LEAST_PROVIDERS) return null;
  const largestGain = gains.at(-1)!;
  const sample = sampleOf(problem);
  // At least three standard deviations of the gain that the sample sells at any one price.
  const doubt = 1.5 * largestGain * Math.sqrt(sample.providers);
  const low = clearingPriceOf({ ...sample, required: sample.required - doubt }) * (1 - EDGE);
  const high = clearingPriceOf({ ...sample, required: sample.required + doubt }) * (1 + EDGE);

  const { atLow, atHigh, undecided } = bestRungsAt(problem, low, high);
  const gainAtLow = totalGain(problem, atLow);
  const startsBelowMargin = low === 0 || gainAtLow < required - slack;
  // Past the margin there must be room for the rest of its step, and to replace any one provider.
  const endsAboveMargin =
    high > (terms.reservePrice ?? Infinity) ||
    totalGain(problem, atHigh) > Math.max(required, gainAtLow) + 2 * largestGain;
  return startsBelowMargin && endsAboveMargin ? { rungs: atLow, undecided } : null;
}

/** It has a reserve price, so that it clears whatever is required of it. */
function sampleOf(problem: Problem): Problem {
  const { terms } = problem;
  const width = terms.levels.length;
  const providers = Math.floor(problem.providers / SAMPLE_STRIDE);
  const costs = new Float64Array(providers * width);
  for (let row = 0; row < providers; row++) {
    const start = row * SAMPLE_STRIDE * width;
    for (let column = 0; column < width; column++)
      costs[row * width + column] = problem.costs[start + column]!;
  }
  return {
    ...problem,
    terms: { ...terms, reservePrice: terms.reservePrice ?? MAX_MAGNITUDE },
    providers,
    costs,
    names: null,
    required: problem.required / SAMPLE_STRIDE,
  };
}

/** Ties go down at the low price and up at the high one, which leaves them undecided. */
function bestRungsAt(
  problem: Problem,
  low: number,
  high: number,
): { atLow: Uint8Array; atHigh: Uint8Array; undecided: Uint32Array } {
  const { providers, gains, costs, columns, unboughtCost } = problem;
  const width = gains.length - 1;
  const atLow = new Uint8Array(providers);
  const atHigh = new Uint8Array(providers);
  const undecided = new Uint32Array(providers);
  let count = 0;
  for (let provider = 0; provider < providers; provider++) {
    // The costs are read in place: this loop is most of a large solve.
    const row = provider * width;
    let best = NOT_BOUGHT;
    let bestCost = unboughtCost;
    let bestGain = 0;
    for (let rung = 1; rung <= width; rung++) {
      const cost = costs[row + columns[rung]!]!;
      if (cost - bestCost < low * (gains[rung]! - bestGain)) {
        best = rung;
        bestCost = cost;
        bestGain = gains[rung]!;
      }
    }
    atLow[provider] = best;
    for (let rung = best + 1; rung <= width; rung++) {
      const cost = costs[row + columns[rung]!]!;
      if (cost - bestCost <= high * (gains[rung]! - bestGain)) {
        best = rung;
        bestCost = cost;
        bestGain = gains[rung]!;
      }
    }
    atHigh[provider] = best;
    if (best !== atLow[provider]) undecided[count++] = provider;
  }
  return { atLow, atHigh, undecided: undecided.subarray(0, count) };
}
