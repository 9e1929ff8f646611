import { buysFromAll, gainOf, requirement } from "./gain.js";
import type { Terms } from "./terms.js";

/** The rung of a provider that is not bought. Rungs 1 to m are the levels, from least to most precise. */
export const NOT_BOUGHT = 0;

/** Prices of gain this close, relatively, are a tie: only rounding tells them apart. */
export const PRICE_TIE = 1e-11;

/** An auction in the flat form that every solver reads. It can be posted to a worker. */
export interface Problem {
  terms: Terms;
  providers: number;
  /** Row-major: a row for each provider, a column for each of `terms.levels`. Infinity is "not offered". */
  costs: Float64Array;
  /** Ties go to the name that sorts first, or without names to the earlier row. */
  names: readonly string[] | null;
  /** The gain to be bought, and how much of it may be lost to rounding. */
  required: number;
  slack: number;
  /** By rung: its gain, and its column in `costs`. */
  gains: Float64Array;
  columns: Int32Array;
  /** 0, or Infinity where every bidder is bought. */
  unboughtCost: number;
}

/** What a solver finds. */
export interface Allocation {
  /** Each provider's rung; for the provider with a lottery, its less precise one. */
  rungs: Uint8Array;
  lottery: { provider: number; upperRung: number; probability: number } | null;
  /** For each provider, the optimum without it less the optimum with it. */
  contributions: Float64Array;
  shortfall: number;
  clearingPrice: number | null;
}

export function createProblem(terms: Terms, costs: Float64Array, names: readonly string[] | null): Problem {
  const { levels } = terms;
  const coarsestFirst = levels.map((_, column) => column).sort((a, b) => levels[b]! - levels[a]!);
  const providers = costs.length / levels.length;
  return {
    terms,
    providers,
    costs,
    names,
    ...requirement(terms, providers),
    gains: Float64Array.from([0, ...coarsestFirst.map((column) => gainOf(terms, levels[column]!))]),
    columns: Int32Array.from([-1, ...coarsestFirst]),
    unboughtCost: buysFromAll(terms) ? Infinity : 0,
  };
}

export const withTerms = (problem: Problem, changes: Partial<Terms>): Problem =>
  createProblem({ ...problem.terms, ...changes }, problem.costs, problem.names);

export function costAt({ costs, columns, unboughtCost }: Problem, provider: number, rung: number): number {
  if (rung === NOT_BOUGHT) return unboughtCost;
  return costs[provider * (columns.length - 1) + columns[rung]!]!;
}

export function cheapestCost(problem: Problem, provider: number): number {
  let cheapest = Infinity;
  for (let rung = NOT_BOUGHT; rung < problem.gains.length && cheapest > 0; rung++) {
    cheapest = Math.min(cheapest, costAt(problem, provider, rung));
  }
  return cheapest;
}

export const varianceAt = ({ terms, columns }: Problem, rung: number): number | null =>
  rung === NOT_BOUGHT ? null : terms.levels[columns[rung]!]!;

export function compareProviders({ names }: Problem, a: number, b: number): number {
  if (names === null || a === b) return a - b;
  return names[a]! < names[b]! ? -1 : 1;
}

export function countByRung({ gains }: Problem, rungs: Uint8Array): Uint32Array {
  const counts = new Uint32Array(gains.length);
  for (let provider = 0; provider < rungs.length; provider++) counts[rungs[provider]!]!++;
  return counts;
}

/** Counts providers by rung first, so that the result does not depend on their order, even in the last bit. */
export const totalGain = (problem: Problem, rungs: Uint8Array): number =>
  countByRung(problem, rungs).reduce((total, count, rung) => total + count * problem.gains[rung]!, 0);

/** The same for providers that bid the same, and so are interchangeable. */
export const menuKey = ({ costs, terms }: Problem, provider: number): string =>
  costs.subarray(provider * terms.levels.length, (provider + 1) * terms.levels.length).join();

export const providersInTieOrder = (problem: Problem): number[] =>
  Array.from({ length: problem.providers }, (_, provider) => provider).sort((a, b) =>
    compareProviders(problem, a, b),
  );
