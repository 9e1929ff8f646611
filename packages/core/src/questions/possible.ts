// Whether an answer could be honest. This stops a wild number; it cannot stop a plausible lie.
import type { PrivacyLoss } from "../privacy/accounting.js";
import type { Domain } from "../privacy/estimator.js";
import { sum } from "../sum.js";
import type { ColumnAnswer, Design, SiteAnswer } from "./analysis.js";
import { cellNoiseVariance } from "./levels.js";
import { cellCount } from "./question.js";

/** The chance of refusing an honest answer, over all of its checks. */
const FALSE_REFUSAL_RATE = 1e-13;

/** What the sum of some draws passes less often than one check may fail (Bernstein's inequality). */
function noiseLimit(noise: PrivacyLoss["noise"], variance: number, draws: number, checks: number): number {
  if (noise === "none") return 0;
  const rarity = Math.log(checks / FALSE_REFUSAL_RATE);
  return (
    Math.sqrt(2 * draws * variance * rarity) + (noise === "laplace" ? Math.sqrt(variance / 2) * rarity : 0)
  );
}

/**
 * Whether the cells could be those of the site's people, plus its level's noise.
 * `mostPeople` allows for a file that has grown since it was listed.
 */
export function isPossible(
  { question, censusPeople }: Pick<Design, "question" | "censusPeople">,
  { people, variance, noise, cells }: Omit<SiteAnswer, "name">,
  mostPeople = people,
): boolean {
  const count = cellCount(question);
  if (cells.length !== count) return false;
  const noiseVariance = cellNoiseVariance(question, { people, censusPeople }, variance);
  const limit = (draws: number): number =>
    noiseLimit(noise, noiseVariance, draws, 2 * count + 2) + 1e-9 * people;
  const isWithin = (total: number, slack: number): boolean => total >= -slack && total <= mostPeople + slack;
  return cells.every((cell) => isWithin(cell, limit(1))) && isWithin(sum(cells), limit(count));
}

/** The same for a column's mean. The whole level is taken as noise, since the rows are only the provider's word. */
export function isPossibleValue(
  { bounds: [low, high] }: Pick<Domain, "bounds">,
  { variance, noise, value }: Pick<ColumnAnswer, "variance" | "noise" | "value">,
): boolean {
  const slack = noiseLimit(noise, variance, 1, 2) + 1e-12 * Math.max(Math.abs(low), Math.abs(high));
  return value >= low - slack && value <= high + slack;
}
