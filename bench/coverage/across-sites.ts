// Some of a market's sites, at random prices, answer for all of its people.
import { analyse, type Design, type SiteAnswer, samplingVariance, sum, Z_95 } from "#core";
import { SeededRandom } from "../../test/support/seeded-random.js";
import { median, reportTarget } from "../measure.js";
import { metaforIntervals, type Study } from "./r.js";
import type { Market } from "./real-sites.js";
import { runRound, type Site, siteOf } from "./rounds.js";
import { Coverage, designOf, percent, scaled } from "./scoring.js";
import { type Shown, type Trial, trialsOf } from "./trials.js";

const SITE_COUNTS = [3, 5, 10, 20];
const ROUNDS = scaled(800);
const ROUNDS_WITH_SITE_SD = scaled(200);
/** A fit takes R ten times as long as a round takes here. */
const ROUNDS_FOR_METAFOR = scaled(40);

const random = new SeededRandom(1);

const printRow = (name: string, cells: readonly (string | number)[]): void =>
  console.log(name.padEnd(18) + cells.map((cell) => String(cell).padStart(11)).join(""));

/** The longer side, which the bounds have not cut. */
const halfWidth = ({ estimate, interval }: Shown): number =>
  Math.max(estimate! - interval![0], interval![1] - estimate!);

/** Sites drawn with replacement, since the interval is about all sites like these, at prices up to tenfold apart. */
async function sampleRound(design: Design, sites: readonly Site[], count: number): Promise<SiteAnswer[]> {
  const bidders = Array.from({ length: count }, () => ({
    ...random.pick(sites),
    pricePerEpsilon: 10 ** random.fraction(),
  }));
  const siteSd = design.siteSd ?? 0;
  // A demanding target that leaves nobody pivotal. Every bidder delivers, so that the count is as stated.
  const reaches = bidders.map(
    ({ rows }) => 1 / (1.5 * samplingVariance(design.question, rows.length) + siteSd ** 2),
  );
  const targetVariance = 1 / (0.7 * (sum(reaches) - Math.max(...reaches)));
  return runRound(
    design,
    { targetVariance, siteSd, guarantee: "expected", participation: "all" },
    bidders,
    random,
  );
}

interface Result {
  market: string;
  figure: string;
  count: number;
  truth: number;
  promised: Coverage;
  shown: Coverage;
  withSiteSd: Coverage;
  /** For the rounds that metafor is given too. */
  compared: { study: Study; halfWidth: number }[];
}

async function acrossSites(market: Market, { question, targets }: Trial, count: number): Promise<Result[]> {
  const sites = market.sites.map((rows) => siteOf(question, rows));
  const results = targets.map(
    (target): Result => ({
      market: market.name,
      figure: target.name,
      count,
      truth: target.truth(market.sites.flat()),
      promised: new Coverage(),
      shown: new Coverage(),
      withSiteSd: new Coverage(),
      compared: [],
    }),
  );
  const design = designOf(question, 0, null);
  const spreadsSeen: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const answers = await sampleRound(design, sites, count);
    const analysis = analyse(design, answers);
    spreadsSeen.push(analysis.seen.siteSd ?? 0);
    const alone = round < ROUNDS_FOR_METAFOR ? answers.map((answer) => analyse(design, [answer])) : [];
    for (const [i, { pick }] of targets.entries()) {
      const [{ truth, shown, promised, compared }, figure] = [results[i]!, pick(analysis)];
      shown.add(figure?.interval, truth);
      promised.add(figure?.promised, truth);
      const own = alone.map(pick).filter((each): each is Shown => Boolean(each?.interval));
      const study: Study = own.map((each) => [each.estimate!, (halfWidth(each) / Z_95) ** 2]);
      if (figure?.interval && study.length > 1) compared.push({ study, halfWidth: halfWidth(figure) });
    }
  }
  // As with --like: each round plans for the spread that an earlier one saw.
  for (const siteSd of spreadsSeen.slice(0, ROUNDS_WITH_SITE_SD)) {
    const planned = designOf(question, siteSd, null);
    const analysis = analyse(planned, await sampleRound(planned, sites, count));
    for (const [i, { pick }] of targets.entries())
      results[i]!.withSiteSd.add(pick(analysis)?.interval, results[i]!.truth);
  }
  return results;
}

function report(results: readonly Result[]): void {
  const fits = metaforIntervals(results.flatMap(({ compared }) => compared.map(({ study }) => study)));
  const metafor = new Coverage();
  const ratios: number[] = [];
  for (const [at, result] of results.entries()) {
    const { market, figure, count, truth, promised, shown, withSiteSd, compared } = result;
    if (market !== results[at - 1]?.market) {
      console.log();
      printRow(market, ["sites", "promised", "shown", "site SD", "half-width", "metafor's"]);
    }
    const fitted = fits.splice(0, compared.length).filter(([low]) => !Number.isNaN(low));
    for (const fit of fitted) metafor.add(fit, truth);
    const widths = [
      median(compared.map((each) => each.halfWidth)),
      median(fitted.map(([low, high]) => (high - low) / 2)),
    ];
    ratios.push(widths[0]! / widths[1]!);
    const rates = [promised, shown, withSiteSd].map(({ answered, rate }) =>
      answered > 0 ? percent(rate) : "-",
    );
    printRow(figure, [count, ...rates, ...widths.map((width) => width.toPrecision(3))]);
  }
  const overall = (of: (result: Result) => Coverage): string =>
    percent(sum(results.map((each) => of(each).rate)) / results.length);
  console.log(
    `\nOverall the interval shown covers ${overall((each) => each.shown)}, ${overall((each) => each.withSiteSd)} with a site SD, and metafor's ${percent(metafor.rate)}. ` +
      `It is ${median(ratios).toFixed(2)} times as wide as metafor's in the median row.`,
  );
  const [worst] = results.toSorted((a, b) => a.shown.rate - b.shown.rate);
  const { shown, figure, market, count } = worst!;
  reportTarget(
    `Least coverage: ${percent(shown.rate)} (${figure}, ${count} sites, ${market})`,
    "92%",
    shown.rate >= 0.92,
  );
}

export async function benchAcrossSites(markets: readonly Market[]): Promise<void> {
  console.log(
    `95% intervals for the figure over all of a market's people, from some of its sites at random prices.\n` +
      `Coverage is of ${ROUNDS} rounds (${ROUNDS_WITH_SITE_SD} with a site SD), and widths are medians of ${ROUNDS_FOR_METAFOR}.\n` +
      markets.map(({ name, sites }) => `${name}: ${sites.length} sites`).join("; "),
  );
  const results: Result[] = [];
  for (const market of markets) {
    for (const trial of trialsOf(market).filter(({ question }) => question.kind !== "count")) {
      const byCount: Result[][] = [];
      for (const count of SITE_COUNTS) byCount.push(await acrossSites(market, trial, count));
      results.push(...trial.targets.flatMap((_, i) => byCount.map((each) => each[i]!)));
    }
  }
  report(results);
}
