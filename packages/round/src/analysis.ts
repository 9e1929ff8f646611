// A round's delivered estimates, put to the statistics.
import {
  type Analysis,
  analyse,
  analyseColumn,
  DEFAULT_CONFIDENCE,
  type Design,
  type SiteAnswer,
  Z_95,
} from "#core";
import type { Estimate, Quote } from "#protocol";
import { biddersInOrder, type RoundState } from "./round-state.js";

/** A column round announces only a variance, which is this margin at 95%. */
export const accuracyOf = ({ asked, terms }: Quote): { margin: number; confidence: number } => ({
  margin: asked?.margin ?? Z_95 * Math.sqrt(terms.targetVariance),
  confidence: asked?.confidence ?? DEFAULT_CONFIDENCE,
});

export function designOf({ announcement }: RoundState): Design {
  const { asked, terms } = announcement;
  return {
    question: asked!.question,
    ...accuracyOf(announcement),
    siteSd: terms.siteSd ?? 0,
    censusPeople: terms.census ? asked!.people : null,
  };
}

export const siteOf = (name: string, { rows, variance, loss, cells }: Estimate): SiteAnswer => ({
  name,
  people: rows,
  variance,
  noise: loss.noise as SiteAnswer["noise"],
  cells: cells!,
});

const analyses = new WeakMap<RoundState, Analysis | null>();

/** Only for a round that has ended; `null` where nothing was delivered. Its sites are in key order. */
export function analysisOf(state: RoundState): Analysis | null {
  if (!analyses.has(state)) analyses.set(state, state.delivered > 0 ? analyseDelivered(state) : null);
  return analyses.get(state)!;
}

function analyseDelivered(state: RoundState): Analysis {
  const { announcement } = state;
  const delivered = biddersInOrder(state).flatMap(({ name, estimate }) =>
    estimate ? { name, estimate } : [],
  );
  if (announcement.asked)
    return analyse(
      designOf(state),
      delivered.map(({ name, estimate }) => siteOf(name, estimate)),
    );
  return analyseColumn(
    { ...announcement.question, ...accuracyOf(announcement), siteSd: 0 },
    delivered.map(({ name, estimate: { rows, variance, loss, value } }) => ({
      name,
      rows,
      variance,
      noise: loss.noise,
      value: value!,
    })),
  );
}
