import type { Problem } from "../problem.js";

/** A gain this close, relatively, to a multiple of the unit is that multiple. It is far below the solver's slack. */
const MULTIPLE_TOLERANCE = 1e-14;
const MOST_UNITS_IN_SMALLEST = 10_000;

/** Keeps every sum of gains an exact whole number. */
const MOST_UNITS = 1e9;

/** An auction with the same optima and contributions, in the form that is quickest to search. */
export interface Restated extends Problem {
  /** Whether every gain is a whole number. */
  isWhole: boolean;
}

/** Counts gain in a common unit if there is one, and credits no level with more than is required. */
export function restate(problem: Problem): Restated {
  const { terms, gains } = problem;
  const unit = commonUnit(gains.filter((gain) => gain > 0 && gain <= problem.required + problem.slack));
  if (unit === null) {
    return { ...problem, isWhole: false, gains: gains.map((gain) => Math.min(gain, problem.required)) };
  }
  const slack = problem.slack / unit;
  const required = problem.required / unit;
  const enough = Math.ceil(required - slack);
  return {
    ...problem,
    isWhole: true,
    terms: { ...terms, reservePrice: terms.reservePrice === null ? null : terms.reservePrice * unit },
    gains: gains.map((gain) => (gain > problem.required ? enough : Math.round(gain / unit))),
    required: Math.min(required, enough),
    slack,
  };
}

/** `gains` are in rising order. */
function commonUnit(gains: Float64Array): number | null {
  for (let parts = 1; gains.length > 0 && parts <= MOST_UNITS_IN_SMALLEST; parts++) {
    const unit = gains[0]! / parts;
    if (gains.at(-1)! > MOST_UNITS * unit) break;
    const isMultiple = (gain: number): boolean =>
      Math.abs(gain - Math.round(gain / unit) * unit) <= MULTIPLE_TOLERANCE * gain;
    if (gains.every(isMultiple)) return unit;
  }
  return null;
}
