// What a level means for a question: v = s²/(kπ) + κ·w/π². Everything here comes from public facts.
import { heavyMultiplier, normalMultiplier } from "../distributions.js";
import type { PrivacyLoss } from "../privacy/accounting.js";
import { lossAt, type NoiseKind, type NoisyLoss, noiseVarianceAt } from "../privacy/totals.js";
import { cellCount, cellsPerGroup, type Question, variableOf } from "./question.js";
import type { NumberVariable } from "./variable.js";

export interface Headcount {
  /** k: the provider's listed people. */
  people: number;
  /** K: the people of all eligible providers in a census, or else `null`. */
  censusPeople: number | null;
}

/** κ: how much a figure's variance grows with that of its cells. */
function noiseFactor(question: Question): number {
  const cells = cellsPerGroup(question);
  if (question.kind === "share") return Math.max(1, cells / 4);
  if (question.at) return cells * Math.max(...question.at.map((q) => Math.max(q, 1 - q))) ** 2;
  const { low, high } = variableOf(question, question.variable) as NumberVariable;
  return (high - low) ** 2;
}

/** s²/(kπ): the level that a provider approaches as its noise vanishes, outside a census. */
export const samplingVariance = ({ kind, sd, share }: Question, people: number): number =>
  kind === "count" ? 0 : sd ** 2 / (people * share);

/** A level is `floor` plus `slope` times the variance of the noise on each cell's total. */
function levelLine(
  question: Question,
  { people, censusPeople }: Headcount,
): { floor: number; slope: number } {
  if (question.kind === "count") return { floor: 0, slope: 1 };
  return {
    floor: censusPeople === null ? samplingVariance(question, people) : 0,
    slope: noiseFactor(question) / ((censusPeople ?? people) * question.share) ** 2,
  };
}

/** The variance, in people², of the noise on each cell's total at a level; 0 if it leaves no room for any. */
export function cellNoiseVariance(question: Question, headcount: Headcount, variance: number): number {
  const { floor, slope } = levelLine(question, headcount);
  return variance - floor > variance * 1e-12 ? (variance - floor) / slope : 0;
}

/**
 * How a provider would meet a level; `null` where it cannot, as without noise it never can.
 * `noiseVariance` is that of each cell's total, in people².
 */
export function calibrateCells(
  noise: PrivacyLoss["noise"],
  question: Question,
  headcount: Headcount,
  variance: number,
): { loss: NoisyLoss; noiseVariance: number } | null {
  if (noise === "none" || !(headcount.people >= 1)) return null;
  const noiseVariance = cellNoiseVariance(question, headcount, variance);
  const loss = lossAt(noise, cellCount(question), noiseVariance);
  return loss && { loss, noiseVariance };
}

/** The inverse of `calibrateCells`: the level that a loss buys. `loss` is ε for Laplace noise and ρ for Gaussian. */
export function levelAt(noise: NoiseKind, question: Question, headcount: Headcount, loss: number): number {
  const { floor, slope } = levelLine(question, headcount);
  return floor + slope * noiseVarianceAt(noise, cellCount(question), loss);
}

/** The target at which a census meets its margin, even if one Laplace draw is nearly all of its error. */
export function censusVarianceForMargin(margin: number, confidence: number): number {
  const z = normalMultiplier(confidence);
  return (margin / Math.max(z, heavyMultiplier(z, 1))) ** 2;
}
