import type { TermsInput } from "#core";
import type { Auction } from "#core/solver";
import { SeededRandom } from "../test/support/seeded-random.js";

type CostModel = (random: SeededRandom, share: number, levels: number[]) => number[];

/** `share` is the provider's place in the list, from 0 to 1. */
export const COST_MODELS = {
  /** Convex menus, so that every level is on the hull: the most work for the solver. */
  convex: (random, _, levels) => {
    const scale = 1 + 99 * random.fraction();
    const power = 1.2 + random.fraction();
    return levels.map((level) => scale / level ** power);
  },
  arbitrary: (random, _, levels) => levels.map(() => 100 * random.fraction()),
  "all equal": (_, __, levels) => levels.map(() => 1),
  "one price for all precision": (_, __, levels) => levels.map((level) => 7 / level),
  "already sorted": (_, share, levels) => levels.map((level) => (1 + 99 * share) / level ** 1.5),
} satisfies Record<string, CostModel>;

export const LEVELS = {
  arbitrary: Array.from({ length: 8 }, (_, j) => 1.7 ** j),
  /** Their precisions are whole multiples of one unit. */
  whole: [40, 24, 14, 8, 5, 3, 2, 1].map((units) => 40 / units),
};

/** The target asks for 30% of the precision on offer. */
export function benchMatrix(
  providers: number,
  model: CostModel,
  levels = LEVELS.arbitrary,
  seed = 1,
): [TermsInput, Float64Array] {
  const random = new SeededRandom(seed);
  const costs = new Float64Array(providers * levels.length);
  for (let row = 0; row < providers; row++)
    costs.set(model(random, row / providers, levels), row * levels.length);
  return [{ levels, targetVariance: 1 / (0.3017 * providers) }, costs];
}

export function asAuction(terms: TermsInput, costs: Float64Array): Auction {
  const width = terms.levels.length;
  const bids = Array.from({ length: costs.length / width }, (_, row) => ({
    provider: `provider-${row}`,
    costs: Array.from(costs.subarray(row * width, (row + 1) * width)),
  }));
  return { ...terms, bids };
}
