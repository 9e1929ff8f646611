// Estimates that no honest provider could have sent. A provider can still lie within these limits.
import { isPossible, isPossibleValue, NoisebidError } from "#core";
import type { ColumnQuestion, Estimate } from "#protocol";
import { designOf, siteOf } from "./analysis.js";
import type { RoundState } from "./round-state.js";

/** A file grows, and an enrolment or a listing is seldom brought up to date. */
const GROWTH_ALLOWED = 10;

const rowsNeeded = ({ populationVariance }: ColumnQuestion, variance: number): number =>
  (populationVariance / variance) * (1 - 1e-9);

export const isWithinEnrolment = (
  question: ColumnQuestion,
  variance: number,
  enrolledRows: number | null,
): boolean => enrolledRows === null || rowsNeeded(question, variance) <= GROWTH_ALLOWED * enrolledRows;

export const mayList = (people: number, enrolledRows: number | null): boolean =>
  people <= GROWTH_ALLOWED * (enrolledRows ?? Infinity);

/** Why an admitted estimate is impossible, or `null`. */
export function impossibility(state: RoundState, estimate: Estimate): string | null {
  const { question, asked } = state.announcement;
  const { name, bid, enrolledRows } = state.bidders.get(estimate.sender)!;
  const { variance, rows, loss, value } = estimate;
  if (asked) {
    if (rows !== bid.people || loss.noise === "none") return "it is not for the listed people, with noise";
    return isPossible(designOf(state), siteOf(name, estimate), GROWTH_ALLOWED * rows)
      ? null
      : "its people and its noise could not give these cells";
  }
  if (rows < rowsNeeded(question, variance)) return `${rows} rows cannot reach variance ${variance}`;
  if (!isWithinEnrolment(question, variance, enrolledRows))
    return `the ${enrolledRows} rows that it was enrolled with cannot reach variance ${variance}`;
  return isPossibleValue(question, { variance, noise: loss.noise, value: value! })
    ? null
    : "it lies further outside the bounds than its noise could take it";
}

export function screenEstimate(state: RoundState, estimate: Estimate): void {
  const cause = impossibility(state, estimate);
  if (cause !== null)
    throw new NoisebidError(
      "INVALID_INPUT",
      `The estimate is impossible, and counts as not delivered: ${cause}.`,
    );
}

/** Why a delivered estimate deserves doubt: it predates screening, or rests on more people than were declared. */
export function doubtAbout(state: RoundState, estimate: Estimate): string | null {
  const { name, enrolledRows } = state.bidders.get(estimate.sender)!;
  const { question, asked } = state.announcement;
  if (asked && estimate.rows > (enrolledRows ?? Infinity))
    return `it lists ${estimate.rows} people, and was enrolled with ${enrolledRows} rows`;
  if (asked)
    return isPossible(designOf(state), siteOf(name, estimate))
      ? null
      : "its cells hold more people than it lists";
  const isBeyondEnrolment = rowsNeeded(question, estimate.variance) > (enrolledRows ?? Infinity);
  return (
    impossibility(state, estimate) ??
    (isBeyondEnrolment
      ? `its level needs more than the ${enrolledRows} rows that it was enrolled with`
      : null)
  );
}
