// A provider's estimate of a bounded mean, at a given total variance: sampling plus noise.
import { sum } from "../sum.js";
import type { PrivacyLoss } from "./accounting.js";
import { type RandomWords, sampleUniformBelow } from "./random.js";
import { GRID_STEPS, lossAt, type NoisyLoss, PrivateTotals, toGrid } from "./totals.js";

/** The public facts about the quantity to be averaged. */
export interface Domain {
  bounds: [lo: number, hi: number];
  /** A bound on the population's variance. */
  populationVariance: number;
}

/** The most variance that values between the bounds can have. */
export const largestVariance = ([lo, hi]: [number, number]): number => (hi - lo) ** 2 / 4;

/** How a level would be met. It is made from public facts alone, and never sees a value. */
export interface Calibration {
  /** The rows that go into the estimate. */
  rows: number;
  loss: PrivacyLoss;
}

/** `null` where `rows` rows cannot meet the level. */
export function calibrate(
  noise: PrivacyLoss["noise"],
  domain: Domain,
  rows: number,
  variance: number,
): Calibration | null {
  const { bounds, populationVariance } = domain;
  if (noise === "none") {
    const sampleSize = Math.max(1, Math.ceil((populationVariance / variance) * (1 - 1e-12)));
    return sampleSize <= rows ? { rows: sampleSize, loss: { noise } } : null;
  }
  const noiseVariance = variance - populationVariance / rows;
  if (!(noiseVariance > variance * 1e-12)) return null;
  const loss = lossAt(noise, 1, noiseVariance * (rows / (bounds[1] - bounds[0])) ** 2);
  return loss && { rows, loss };
}

/** Sums rows as they stream past. The sum leaves only through `release`. */
export class PrivateMean {
  rows = 0;
  readonly #total = new PrivateTotals(1);
  readonly #low: number;
  readonly #high: number;

  constructor({ bounds }: Domain) {
    [this.#low, this.#high] = bounds;
  }

  add(value: number): void {
    this.#total.add(0, toGrid(value, this.#low, this.#high, GRID_STEPS));
    this.rows++;
  }

  release(loss: NoisyLoss, random: RandomWords): number {
    return this.#low + (this.#high - this.#low) * (this.#total.release(loss, random)[0]! / this.rows);
  }
}

/** The mean of a uniform sample without replacement from a stream (a reservoir). It gives no privacy. */
export class SampleMean {
  rows = 0;
  readonly #kept: number[] = [];
  readonly #size: number;
  readonly #bounds: Domain["bounds"];
  readonly #random: RandomWords;

  constructor({ bounds }: Domain, size: number, random: RandomWords) {
    this.#size = size;
    this.#bounds = bounds;
    this.#random = random;
  }

  add(value: number): void {
    const seen = ++this.rows;
    const slot = seen <= this.#size ? seen - 1 : Number(sampleUniformBelow(BigInt(seen), this.#random));
    if (slot < this.#size) this.#kept[slot] = value;
  }

  release(): number {
    const [low, high] = this.#bounds;
    const total = sum(this.#kept.map((value) => toGrid(value, low, high, GRID_STEPS)));
    return low + (high - low) * (total / GRID_STEPS / this.#kept.length);
  }
}
