import { sampleBernoulliExp } from "./bernoulli.js";
import { type Ratio, sampleDiscreteLaplace } from "./laplace.js";
import type { RandomWords } from "./random.js";

function sqrtDown(square: bigint): bigint {
  if (square < 2n) return square;
  let root = 1n << BigInt(square.toString(16).length * 2);
  for (;;) {
    const next = (root + square / root) >> 1n;
    if (next >= root) return root;
    root = next;
  }
}

/**
 * Exactly P(x) ∝ exp(−x²/2σ²) on the integers (Canonne, Kamath and Steinke 2020, Algorithm 3).
 * Added to a sum of sensitivity Δ, it gives zCDP ρ = Δ²/2σ². Its variance is at most σ².
 */
export function sampleDiscreteGaussian(sigmaSquared: Ratio, random: RandomWords): bigint {
  const { numerator, denominator } = sigmaSquared;
  const scale = sqrtDown(numerator / denominator) + 1n;
  // A Laplace proposal y is kept with probability exp(−(|y| − σ²/scale)²/2σ²), here cleared of fractions.
  const exponentDenominator = 2n * numerator * denominator * scale * scale;
  for (;;) {
    const proposal = sampleDiscreteLaplace({ numerator: scale, denominator: 1n }, random);
    const distance = (proposal < 0n ? -proposal : proposal) * denominator * scale - numerator;
    if (sampleBernoulliExp(distance * distance, exponentDenominator, random)) return proposal;
  }
}
