// One auction serves three kinds of answer: a level has a gain, and the target needs a total gain.
import { sum } from "../sum.js";
import type { Terms } from "./terms.js";

/** Gain within this fraction of the requirement meets it: no sum of doubles is exact. */
export const PRECISION_SLACK = 1e-12;

/** The terms that say what is to be bought, before any money comes in. */
export type Goal = Omit<Terms, "entranceReward" | "reservePrice">;

type GainKind = Pick<Terms, "levels" | "siteSd" | "census">;

export const coarsestLevel = ({ levels }: GainKind): number => Math.max(...levels);

/** What an estimate of this variance adds towards the target: 1/v, 1/(v + τ²), or in a census vₘ − v. */
export const gainOf = (terms: GainKind, variance: number): number =>
  terms.census ? coarsestLevel(terms) - variance : 1 / (variance + (terms.siteSd ?? 0) ** 2);

export const bestGain = (goal: Goal): number => gainOf(goal, Math.min(...goal.levels));

/**
 * A census is the `all` auction with its own gain. The coarsest level gains nothing, so this is the `optional`
 * auction on what each level costs above that one, with the entrance reward as that level's posted price.
 */
export const buysFromAll = ({ census, participation }: Goal): boolean =>
  census === true || participation === "all";

/** The most gain that a lottery can lose, which `strict` buys in advance. */
export function lotteryMargin(goal: Goal): number {
  if (goal.guarantee !== "strict") return 0;
  return bestGain(goal) - (buysFromAll(goal) ? gainOf(goal, coarsestLevel(goal)) : 0);
}

/** The gain that an auction among this many bidders must buy, and how much of it may be lost to rounding. */
export function requirement(goal: Goal, bidders: number): { required: number; slack: number } {
  if (!goal.census) {
    const required = 1 / goal.targetVariance + lotteryMargin(goal);
    return { required, slack: required * PRECISION_SLACK };
  }
  const unimproved = bidders * coarsestLevel(goal);
  const slack = unimproved * PRECISION_SLACK;
  const excess = unimproved - goal.targetVariance;
  // Where the coarsest level will do there is no lottery, and so no margin.
  return { required: excess > slack ? excess + lotteryMargin(goal) : 0, slack };
}

/** The variance of an answer that has this much gain from this many bidders; `null` if there is no answer. */
export function varianceWithGain(goal: Goal, bidders: number, gain: number): number | null {
  if (!goal.census) return gain > 0 ? 1 / gain : null;
  return bidders > 0 ? bidders * coarsestLevel(goal) - gain : null;
}

/**
 * Whether estimates of these variances meet the target. In a census that says nothing of a bidder that did not
 * deliver. It allows twice the solver's slack, since the sum is taken again in another order.
 */
export function meetsTarget(goal: Goal, variances: readonly number[]): boolean {
  const slack = 2 * requirement(goal, variances.length).slack;
  if (variances.length === 0) return false;
  if (goal.census) return sum(variances) <= goal.targetVariance + slack;
  return sum(variances.map((variance) => gainOf(goal, variance))) >= 1 / goal.targetVariance - slack;
}
