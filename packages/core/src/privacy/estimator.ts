// A provider's estimate of a bounded mean, at a given total variance: sampling plus noise.
import { LOSS_UNIT, type PrivacyLoss, toLossUnitsUp } from "./accounting.js";
import { sampleDiscreteGaussian } from "./gaussian.js";
import { sampleDiscreteLaplace } from "./laplace.js";
import { type RandomWords, sampleUniformBelow } from "./random.js";

/** The public facts about the quantity to be averaged. */
export interface Domain {
  bounds: [lo: number, hi: number];
  /** A bound on the population's variance. */
  populationVariance: number;
}

/** The most variance that values between the bounds can have. */
export const largestVariance = ([lo, hi]: [number, number]): number => (hi - lo) ** 2 / 4;

/** Rows are rounded to this many steps between the bounds, which is then the sensitivity of their sum. */
const GRID_STEPS = 2 ** 32;
const SENSITIVITY = BigInt(GRID_STEPS);

/** How a level would be met. It is made from public facts alone, and never sees a value. */
export interface Calibration {
  /** The rows that go into the estimate. */
  rows: number;
  loss: PrivacyLoss;
}

/**
 * `null` where `rows` rows cannot meet the level. The loss is fixed first, as a short decimal, and the noise's
 * scale is derived from it exactly: the account is then exact, and the variance right to eleven digits.
 */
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
  const signalToNoise = ((bounds[1] - bounds[0]) / rows) ** 2 / noiseVariance;
  const shortDecimal = (value: number): number => Number(value.toPrecision(12));
  const loss: PrivacyLoss =
    noise === "laplace"
      ? { noise, epsilon: shortDecimal(Math.sqrt(2 * signalToNoise)) }
      : { noise, rho: shortDecimal(signalToNoise / 2) };
  return signalToNoise > 0 && Number.isFinite(2 * signalToNoise) ? { rows, loss } : null;
}

/** A clamped value as a whole number of grid steps. No floating point follows until the noise is added. */
function toGrid(value: number, [lo, hi]: Domain["bounds"]): bigint {
  return BigInt(Math.round(Math.min(1, Math.max(0, (value - lo) / (hi - lo))) * GRID_STEPS));
}

const meanFromGrid = (total: bigint, rows: number, [lo, hi]: Domain["bounds"]): number =>
  lo + (hi - lo) * (Number(total) / GRID_STEPS / rows);

/** Sums rows as they stream past. The sum leaves only through `release`. */
export class PrivateMean {
  rows = 0;
  #total = 0n;
  readonly #bounds: Domain["bounds"];

  constructor({ bounds }: Domain) {
    this.#bounds = bounds;
  }

  add(value: number): void {
    this.#total += toGrid(value, this.#bounds);
    this.rows++;
  }

  /** The result is never clamped: that would bias it. */
  release(loss: Exclude<PrivacyLoss, { noise: "none" }>, random: RandomWords): number {
    const noise =
      loss.noise === "laplace"
        ? sampleDiscreteLaplace(
            { numerator: SENSITIVITY * LOSS_UNIT, denominator: toLossUnitsUp(loss.epsilon) },
            random,
          )
        : sampleDiscreteGaussian(
            { numerator: SENSITIVITY ** 2n * LOSS_UNIT, denominator: 2n * toLossUnitsUp(loss.rho) },
            random,
          );
    return meanFromGrid(this.#total + noise, this.rows, this.#bounds);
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
    const total = this.#kept.reduce((sum, value) => sum + toGrid(value, this.#bounds), 0n);
    return meanFromGrid(total, this.#kept.length, this.#bounds);
  }
}
