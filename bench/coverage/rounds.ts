// One round on real sites, through the real menu, auction, lottery and noise.
import {
  CellTally,
  calibrateCells,
  type Design,
  drawnOutcome,
  type NoiseKind,
  type Question,
  type SiteAnswer,
  samplingVariance,
  type TermsInput,
} from "#core";
import { solve, suggestLevels } from "#core/solver";
import type { SeededRandom } from "../../test/support/seeded-random.js";
import type { Row } from "./real-sites.js";

export interface Site {
  rows: Row[];
  tally: CellTally;
}

export interface Bidder extends Site {
  pricePerEpsilon: number;
}

export function siteOf(question: Question, rows: Row[]): Site {
  const tally = new CellTally(question);
  const values = question.variables.map(({ name }) => Float64Array.from(rows, (row) => row[name]!));
  tally.add({ length: rows.length, values, people: null });
  return { rows, tally };
}

/** Most providers add Laplace noise, whose tails are the harder case. */
const noiseOf = (bidder: number): NoiseKind => (bidder % 4 === 3 ? "gaussian" : "laplace");

export async function runRound(
  { question, censusPeople }: Design,
  terms: Omit<TermsInput, "levels">,
  bidders: readonly Bidder[],
  random: SeededRandom,
): Promise<SiteAnswer[]> {
  const floors = bidders.map(({ rows }) => (terms.census ? 0 : samplingVariance(question, rows.length)));
  const levels = suggestLevels(terms, floors);
  const lossOf = (i: number, level: number) =>
    calibrateCells(noiseOf(i), question, { people: bidders[i]!.rows.length, censusPeople }, level)?.loss;
  const bids = bidders.map(({ pricePerEpsilon }, i) => ({
    provider: String(i),
    costs: levels.map((level) => {
      const loss = lossOf(i, level);
      return loss
        ? pricePerEpsilon * (loss.noise === "laplace" ? loss.epsilon : Math.sqrt(2 * loss.rho))
        : null;
    }),
  }));
  const { awards } = await solve({ ...terms, levels, bids });
  const draw = random.fraction();
  return awards.flatMap(({ provider: name, lottery }) => {
    const [i, { variance }] = [Number(name), drawnOutcome(lottery, draw)];
    if (variance === null) return [];
    const { rows, tally } = bidders[i]!;
    const cells = tally.release(lossOf(i, variance)!, random);
    return { name, people: rows.length, variance, noise: noiseOf(i), cells };
  });
}
