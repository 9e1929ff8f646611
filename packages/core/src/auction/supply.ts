import { Sum } from "../sum.js";
import type { Hulls } from "./hulls.js";
import { compareProviders, PRICE_TIE, type Problem } from "./problem.js";

/**
 * All hull steps as a queue from which the cheapest can be taken, in expected linear time and with no sort.
 * Pivots are random, so no bids can make it slow; the steps taken do not depend on them.
 */
export class Supply {
  /** Without the prices, which are reordered in place: on large auctions a copy costs more than the selection. */
  readonly hulls: Omit<Hulls, "prices">;
  /** Step ids, with those taken so far in front, and their prices alongside for locality. */
  private readonly steps: Uint32Array;
  private readonly prices: Float64Array;
  private taken = 0;
  private readonly problem: Problem;

  constructor(problem: Problem, hulls: Hulls) {
    const steps = new Uint32Array(hulls.stepCount);
    for (let step = 0; step < steps.length; step++) steps[step] = step;
    this.problem = problem;
    this.hulls = hulls;
    this.steps = steps;
    this.prices = hulls.prices;
  }

  /** The gain that a step adds. */
  width(step: number): number {
    const { gains } = this.problem;
    return gains[this.hulls.toRungs[step]!]! - gains[this.hulls.fromRungs[step]!]!;
  }

  /** Among steps of one price: by provider, and then up that provider's hull. */
  compareTied(a: number, b: number): number {
    return compareProviders(this.problem, this.hulls.owners[a]!, this.hulls.owners[b]!) || a - b;
  }

  /**
   * Takes the cheapest steps until they add `gain`, or all that are left.
   * If they do add it, the last one returned is the marginal step; the others are in no order.
   */
  take(gain: number): { steps: Uint32Array; prices: Float64Array } {
    const first = this.taken;
    this.taken = this.selectByPrice(gain);
    return { steps: this.steps.subarray(first, this.taken), prices: this.prices.subarray(first, this.taken) };
  }

  private selectByPrice(gain: number): number {
    let low = this.taken;
    let high = this.steps.length;
    let missing = gain;
    while (low < high) {
      const pivot = this.guessMarginalPrice(low, high, missing);
      const tieStart = this.moveCheaperToFront(low, high, pivot);
      const cheaper = this.widthBetween(low, tieStart);
      if (cheaper >= missing) {
        high = tieStart;
        continue;
      }
      // Adding the least step of a double makes "cheaper than" include the pivot itself.
      const tieEnd = this.moveCheaperToFront(tieStart, high, pivot * (1 + Number.EPSILON) + Number.MIN_VALUE);
      missing -= cheaper + this.widthBetween(tieStart, tieEnd);
      if (missing <= 0) return this.settleTie(pivot, gain, tieEnd);
      low = tieEnd;
    }
    // Either supply has run out, or rounding left a crumb that the last step taken already covers.
    return low === this.steps.length ? low : this.settleTie(this.dearestBefore(low), gain, low);
  }

  /** The price, in a small sample, at the share of the range that `missing` calls for. */
  private guessMarginalPrice(low: number, high: number, missing: number): number {
    const size = Math.ceil(Math.sqrt(high - low));
    const sample = new Float64Array(size);
    let sampleWidth = 0;
    for (let i = 0; i < size; i++) {
      const at = randomBetween(low, high);
      sample[i] = this.prices[at]!;
      sampleWidth += this.width(this.steps[at]!);
    }
    const share = Math.min(1, missing / ((sampleWidth / size) * (high - low)));
    // Leaning to the middle puts the margin in the smaller part, and bounds the harm of a bad guess.
    return sample.sort()[Math.floor((0.1 + 0.8 * share) * size)]!;
  }

  /** Regroups the steps that tie with the marginal price, and takes them in provider order. */
  private settleTie(price: number, gain: number, covered: number): number {
    let low = this.moveCheaperToFront(this.taken, covered, price * (1 - PRICE_TIE));
    let high = this.moveCheaperToFront(
      covered,
      this.steps.length,
      price * (1 + PRICE_TIE) + Number.MIN_VALUE,
    );
    let missing = gain - this.widthBetween(this.taken, low);
    for (;;) {
      const pivotAt = this.partitionTied(low, high);
      const before = this.widthBetween(low, pivotAt);
      if (pivotAt > low && before >= missing) {
        high = pivotAt;
        continue;
      }
      missing -= before + this.width(this.steps[pivotAt]!);
      low = pivotAt + 1;
      if (missing <= 0 || low === high) return low;
    }
  }

  private moveCheaperToFront(low: number, high: number, price: number): number {
    const { prices } = this;
    let boundary = low;
    for (let at = low; at < high; at++) if (prices[at]! < price) this.swap(at, boundary++);
    return boundary;
  }

  private partitionTied(low: number, high: number): number {
    this.swap(randomBetween(low, high), high - 1);
    const pivot = this.steps[high - 1]!;
    let boundary = low;
    for (let at = low; at < high - 1; at++) {
      if (this.compareTied(this.steps[at]!, pivot) < 0) this.swap(at, boundary++);
    }
    this.swap(boundary, high - 1);
    return boundary;
  }

  private widthBetween(low: number, high: number): number {
    const total = new Sum();
    for (let at = low; at < high; at++) total.add(this.width(this.steps[at]!));
    return total.value;
  }

  private dearestBefore(end: number): number {
    return this.prices.subarray(this.taken, end).reduce((a, b) => Math.max(a, b), 0);
  }

  private swap(a: number, b: number): void {
    const { steps, prices } = this;
    const step = steps[a]!;
    const price = prices[a]!;
    steps[a] = steps[b]!;
    prices[a] = prices[b]!;
    steps[b] = step;
    prices[b] = price;
  }
}

const randomBetween = (low: number, high: number): number => low + Math.floor(Math.random() * (high - low));
