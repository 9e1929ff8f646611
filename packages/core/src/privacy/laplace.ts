import { sampleBernoulliExp } from "./bernoulli.js";
import { type RandomWords, sampleUniformBelow } from "./random.js";

export interface Ratio {
  numerator: bigint;
  denominator: bigint;
}

/** Exactly P(x) ∝ exp(−x/scale) on 0, 1, 2, …, in time that does not grow with the scale. */
export function sampleGeometric({ numerator, denominator }: Ratio, random: RandomWords): bigint {
  let remainder: bigint;
  do remainder = sampleUniformBelow(numerator, random);
  while (!sampleBernoulliExp(remainder, numerator, random));
  let wholeScales = 0n;
  while (sampleBernoulliExp(1n, 1n, random)) wholeScales++;
  return (wholeScales * numerator + remainder) / denominator;
}

/**
 * Exactly P(x) ∝ exp(−|x|/scale) on the integers (Canonne, Kamath and Steinke 2020, Algorithm 2).
 * Added to a sum of sensitivity Δ, it gives pure ε = Δ/scale. Its variance is just under 2·scale².
 */
export function sampleDiscreteLaplace(scale: Ratio, random: RandomWords): bigint {
  for (;;) {
    const negative = (random.uint32() & 1) === 1;
    const magnitude = sampleGeometric(scale, random);
    // Zero has no sign, and would otherwise come up twice as often as it should.
    if (!negative) return magnitude;
    if (magnitude > 0n) return -magnitude;
  }
}
