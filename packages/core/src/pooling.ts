import { chiSquaredTail, Z_95 } from "./distributions.js";
import { sum } from "./sum.js";

/** Stricter than the usual 5%, because Laplace noise gives Q a heavier tail than chi-squared. */
const DISAGREEMENT_P_VALUE = 0.01;

export interface Heterogeneity {
  /** Cochran's Q, and its p-value if every provider samples one population. */
  q: number;
  pValue: number;
  /** The share of the spread that the variances do not explain, from 0 to 1. */
  iSquared: number;
  /** Whether the providers disagree by more than their variances explain (p < 0.01). */
  disagree: boolean;
}

export interface Pooled {
  estimate: number;
  /** A bound on the estimate's variance. */
  variance: number;
  /** The 95% normal interval. */
  interval: [number, number];
  heterogeneity: Heterogeneity;
}

/** The inverse-variance weighted mean (Lemma 1) of one or more independent estimates. */
export function pool(estimates: readonly { value: number; variance: number }[]): Pooled {
  const variance = 1 / sum(estimates.map((each) => 1 / each.variance));
  const estimate = sum(estimates.map((each) => each.value * (variance / each.variance)));
  const degrees = estimates.length - 1;
  const q = degrees === 0 ? 0 : sum(estimates.map((each) => (each.value - estimate) ** 2 / each.variance));
  const pValue = chiSquaredTail(q, degrees);
  const margin = Z_95 * Math.sqrt(variance);
  return {
    estimate,
    variance,
    interval: [estimate - margin, estimate + margin],
    heterogeneity: {
      q,
      pValue,
      iSquared: q > degrees ? 1 - degrees / q : 0,
      disagree: pValue < DISAGREEMENT_P_VALUE,
    },
  };
}
