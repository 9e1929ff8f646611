import { type RandomWords, sampleUniformBelow } from "./random.js";

/** True with probability exactly numerator/denominator. */
export const sampleBernoulli = (numerator: bigint, denominator: bigint, random: RandomWords): boolean =>
  sampleUniformBelow(denominator, random) < numerator;

/** For x ≤ 1, the first failure among trials of x, x/2, x/3, … is odd-numbered with probability exp(−x). */
function sampleBernoulliExpUpToOne(numerator: bigint, denominator: bigint, random: RandomWords): boolean {
  let trial = 1n;
  while (sampleBernoulli(numerator, denominator * trial, random)) trial++;
  return trial % 2n === 1n;
}

/** True with probability exactly exp(−numerator/denominator) (Canonne, Kamath and Steinke 2020, Algorithm 1). */
export function sampleBernoulliExp(numerator: bigint, denominator: bigint, random: RandomWords): boolean {
  let rest = numerator;
  for (; rest > denominator; rest -= denominator) {
    if (!sampleBernoulliExpUpToOne(1n, 1n, random)) return false;
  }
  return sampleBernoulliExpUpToOne(rest, denominator, random);
}
