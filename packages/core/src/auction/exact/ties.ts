import type { Pausable } from "../../turns.js";
import { compareProviders, costAt, type Problem } from "../problem.js";
import type { Work } from "./work.js";

/**
 * Wherever two providers could swap outcomes at no cost, gives the finer one to the name that sorts first.
 * The LP's solution already does so, which leaves the providers that have `moved` from it.
 */
export function* settleTies(
  problem: Problem,
  rungs: Uint8Array,
  moved: number[],
  work: Work,
): Pausable<void> {
  const unsettled = new Set(moved);
  for (const provider of unsettled) {
    unsettled.delete(provider);
    const partner = furthestPartner(problem, rungs, provider);
    if (partner !== provider) {
      [rungs[provider], rungs[partner]] = [rungs[partner]!, rungs[provider]!];
      unsettled.add(provider).add(partner);
    }
    if (work.spend(rungs.length)) yield;
  }
}

/** The furthest in name, since a near one would pass the outcome along a whole row of equals. Itself if none. */
function furthestPartner(problem: Problem, rungs: Uint8Array, provider: number): number {
  const own = rungs[provider]!;
  const ownCost = costAt(problem, provider, own);
  const changes = problem.gains.map((_, rung) => costAt(problem, provider, rung) - ownCost);
  let first = provider;
  let last = provider;
  for (let other = 0; other < rungs.length; other++) {
    const rung = rungs[other]!;
    if (rung === own || changes[rung] !== costAt(problem, other, rung) - costAt(problem, other, own))
      continue;
    if (rung < own && compareProviders(problem, other, first) < 0) first = other;
    if (rung > own && compareProviders(problem, other, last) > 0) last = other;
  }
  return first === provider ? last : first;
}
