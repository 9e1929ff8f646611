// The default menu. It comes from public facts alone, so that no bid can move it.
import type { Terms } from "./terms.js";

type Wanted = Pick<Terms, "targetVariance"> & {
  [Term in "guarantee" | "siteSd" | "census"]?: Terms[Term] | undefined;
};

/** Nearer than this to the variance that it has with no noise, a provider's privacy is dear. */
const NOISE_ROOM = 1.05;

/** With this much more on offer than is needed, providers have to compete. */
const COMPETITION = 1.5;

/** Every bid carries a cost for each level, and more than this saves next to nothing. */
const MOST_LEVELS = 24;

/** At 1 the gains would be a geometric series. Above it they crowd at the fine end, where most is spent. */
const CROWDING = 1.4;

/** The finest level gains between these many times as much as the coarsest. */
const LEAST_SPAN = 32;
const MOST_SPAN = 1e4;

/** A census's levels are whole numbers of sixteenths of its coarsest. */
const CENSUS_SIXTEENTHS = [2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16];

/**
 * Levels, finest first, whose gains are whole multiples of one unit. `floors` has, for each provider that may
 * bid, the variance that it could reach with no noise: 0 if that is unknown, and in a census.
 */
export function suggestLevels(wanted: Wanted, floors: readonly number[]): number[] {
  const marginLevels = (wanted.guarantee ?? "strict") === "strict" ? 1 : 0;
  const { targetVariance } = wanted;
  if (wanted.census) return censusLevels(targetVariance, floors.length, marginLevels);

  const siteVariance = (wanted.siteSd ?? 0) ** 2;
  const reaches = Float64Array.from(
    floors,
    (floor) => targetVariance / (NOISE_ROOM * (floor + siteVariance)),
  );
  const { units, multiples } = chooseLadder(reaches.sort(), marginLevels);
  return multiples.map((multiple) => targetVariance * (units / multiple) - siteVariance);
}

/** Gains, largest first, as whole multiples of a unit of which the target needs `units`. */
interface Ladder {
  units: number;
  multiples: number[];
}

/**
 * Stops at a third of the target, so that no one provider is the answer, if that leaves competition after the
 * strict margin and the loss of any one provider. Otherwise it takes the nearest ladder that does, or the closest.
 * `reaches` has the share of the target that each provider could sell, in rising order.
 */
function chooseLadder(reaches: Float64Array, marginLevels: number): Ladder {
  const largest = reaches.at(-1) ?? Infinity;
  const usual = Math.min(1 / 3, largest);
  const finer = [5 / 12, 1 / 2, 2 / 3, 5 / 6, 1].map((top) => Math.min(top, largest));
  // The strict margin is one finest level, so a tight market may do better without its finest levels.
  const coarser = Array.from({ length: 30 * marginLevels }, (_, step) => usual * 0.85 ** (step + 1));
  // The coarsest level suits the smallest provider, and many providers whose caps on ε let each sell little.
  const bottom = Math.min((reaches[0] ?? Infinity) / 2, 1 / (4 * reaches.length));
  const ladders = [usual, ...finer, ...coarser].map((top) => ladderBetween(bottom, top));
  const offers = ladders.map((ladder) => unitsOnOffer(ladder, reaches));

  /** `spare` counts estimates at the finest level that cannot go towards the target. */
  const best = (spare: number): { ladder: Ladder; share: number } => {
    const rated = ladders.map((ladder, at) => ({
      ladder,
      share: (offers[at]! - spare * ladder.multiples[0]!) / ladder.units,
    }));
    const roomy = rated.find(({ share }) => share >= COMPETITION);
    return roomy ?? rated.reduce((closest, each) => (each.share > closest.share ? each : closest));
  };
  const withoutAnyOne = best(marginLevels + 1);
  return (withoutAnyOne.share >= 1 ? withoutAnyOne : best(marginLevels)).ladder;
}

/** A ladder between two shares of the target. */
function ladderBetween(bottom: number, top: number): Ladder {
  const span = Math.min(MOST_SPAN, Math.max(LEAST_SPAN, top / bottom));
  // In twelves, so that a third of the target, a half and the whole of it are all whole numbers of units.
  const units = 12 * Math.ceil(span / top / 12);
  const largest = Math.floor(top * units + 1e-9);
  const multiples = Array.from({ length: MOST_LEVELS }, (_, step) =>
    Math.round(largest ** (1 - (step / (MOST_LEVELS - 1)) ** CROWDING)),
  );
  return { units, multiples: [...new Set(multiples)] };
}

function unitsOnOffer({ units, multiples }: Ladder, reaches: Float64Array): number {
  let offered = 0;
  let level = 0;
  for (let provider = reaches.length - 1; provider >= 0; provider--) {
    while (level < multiples.length && multiples[level]! > reaches[provider]! * units) level++;
    offered += multiples[level] ?? 0;
  }
  return offered;
}

/**
 * The coarsest level is at most twice an even share of the target, which keeps rents low. It also leaves nobody
 * pivotal, even if a provider of average size declines (or two, out of six or more) and the target tightens.
 */
function censusLevels(targetVariance: number, providers: number, marginLevels: number): number[] {
  const finestShare = CENSUS_SIXTEENTHS[0]! / 16;
  const mayDecline = providers >= 6 ? 2 : Math.min(1, providers - 1);
  let coarsest = (2 * targetVariance) / providers;
  for (let bidders = providers - mayDecline; bidders <= providers; bidders++) {
    const unimproved = Math.min(bidders, 1 + marginLevels);
    const tightened = targetVariance * (bidders / providers) ** 2;
    coarsest = Math.min(coarsest, tightened / (unimproved + (bidders - unimproved) * finestShare));
  }
  return CENSUS_SIXTEENTHS.map((sixteenths) => (coarsest * sixteenths) / 16);
}
