// What the default menu costs, against the best that any levels could do under the same cap.
import { gainOf, sum } from "#core";
import { solveMatrix, suggestLevels } from "#core/solver";
import { SeededRandom } from "../test/support/seeded-random.js";
import { median, reportTarget } from "./measure.js";

const SIZES = [3, 5, 10, 20, 50, 200, 1000];
const MARKETS = 25;
const TARGET_RATIO = 1.15;

/** Values lie between 0 and 1, with this variance. */
const POPULATION_VARIANCE = 0.04;

interface Site {
  rows: number;
  pricePerEpsilon: number;
}

interface Scenario {
  siteSd: number;
  /** The target's gain, as a share of what all but the largest site could give with no noise. */
  demand: number;
}

const SCENARIOS: Record<string, Scenario> = {
  "a loose target": { siteSd: 0, demand: 0.01 },
  "a middling target": { siteSd: 0, demand: 0.2 },
  "a tight target": { siteSd: 0, demand: 0.6 },
  "sites that differ": { siteSd: 0.02, demand: 0.3 },
};

const floorOf = ({ rows }: Site): number => POPULATION_VARIANCE / rows;

/** The price of the Laplace noise that brings a site's mean to this variance. */
function costOf(site: Site, variance: number): number {
  const noise = variance - floorOf(site);
  return noise > 0 ? (site.pricePerEpsilon * Math.sqrt(2 / noise)) / site.rows : Infinity;
}

/** Where a function with one valley is lowest. */
function valley(low: number, high: number, height: (at: number) => number): number {
  for (let step = 0; step < 60; step++) {
    const third = (high - low) / 3;
    if (height(low + third) <= height(high - third)) high -= third;
    else low += third;
  }
  return low;
}

type CostAtGain = (site: Site, gain: number) => number;

/** Tries every way to share the target out in small parts. */
function byTable(sites: Site[], costAtGain: CostAtGain, required: number, cap: number): number {
  const parts = 1200;
  const most = Math.floor((cap / required) * parts + 1e-6);
  const cheapest = new Float64Array(parts + 1).fill(Infinity, 1);
  for (const site of sites) {
    const costs = Float64Array.from({ length: most }, (_, at) =>
      costAtGain(site, ((at + 1) * required) / parts),
    ).filter(Number.isFinite);
    for (let total = parts; total > 0; total--) {
      for (let own = 1; own <= Math.min(total, costs.length); own++) {
        cheapest[total] = Math.min(cheapest[total]!, cheapest[total - own]! + costs[own - 1]!);
      }
    }
  }
  return cheapest[parts]!;
}

/** A lower bound, which many sites all but reach: each sells what suits it best at one price for gain. */
function byDuality(
  sites: Site[],
  costAtGain: CostAtGain,
  required: number,
  cap: number,
  siteSd: number,
): number {
  const menus = sites.map((site) => {
    const most = Math.min(cap, 1 / (floorOf(site) + siteSd ** 2));
    const gains = Float64Array.from({ length: 200 }, (_, at) => (most * (at + 1)) / 200);
    return { gains, costs: gains.map((gain) => costAtGain(site, gain)) };
  });
  const bound = (price: number): number =>
    price * required +
    sum(
      menus.map(({ gains, costs }) =>
        costs.reduce((least, cost, at) => Math.min(least, cost - price * gains[at]!), 0),
      ),
    );
  return bound(Math.exp(valley(-30, 10, (logPrice) => -bound(Math.exp(logPrice)))));
}

async function ratioIn(random: SeededRandom, size: number, { siteSd, demand }: Scenario): Promise<number> {
  const sites = Array.from({ length: size }, () => ({
    rows: Math.round(50 * 100 ** random.fraction()),
    pricePerEpsilon: 20 * 10 ** random.fraction(),
  }));
  const reaches = sites.map((site) => 1 / (floorOf(site) + siteSd ** 2));
  const required = demand * (sum(reaches) - Math.max(...reaches));
  const wanted = { targetVariance: 1 / required, guarantee: "exact", siteSd } as const;
  const levels = suggestLevels(wanted, sites.map(floorOf));
  const terms = { ...wanted, levels };
  const costs = Float64Array.from(sites.flatMap((site) => levels.map((level) => costOf(site, level))));
  const { expectedCost } = await solveMatrix(terms, costs);

  // A menu that stops short of the cap, because no site could go further, is not excused by that.
  const cap = Math.max(required / 3, gainOf(terms, levels[0]!));
  const costAtGain: CostAtGain = (site, gain) => costOf(site, 1 / gain - siteSd ** 2);
  const optimum =
    size <= 50
      ? byTable(sites, costAtGain, required, cap)
      : byDuality(sites, costAtGain, required, cap, siteSd);
  return expectedCost / optimum;
}

console.log(`Cost under exact ÷ the continuous optimum: the median and the worst of ${MARKETS} markets`);
for (const [name, scenario] of Object.entries(SCENARIOS)) {
  console.log(name);
  for (const size of SIZES) {
    const random = new SeededRandom(size);
    const ratios: number[] = [];
    for (let market = 0; market < MARKETS; market++) ratios.push(await ratioIn(random, size, scenario));
    const worst = Math.max(...ratios);
    const figures = `${median(ratios).toFixed(3)}, ${worst.toFixed(3)}`;
    reportTarget(`  ${size} providers: ${figures}`, `${TARGET_RATIO}`, worst <= TARGET_RATIO);
  }
}
