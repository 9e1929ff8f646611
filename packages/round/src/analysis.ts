// A round's delivered estimates, put to the statistics.
import {
  type Analysis,
  analyse,
  analyseColumn,
  type ColumnAnswer,
  type ColumnDesign,
  columnHeadline,
  DEFAULT_CONFIDENCE,
  type Design,
  type Headline,
  type Pausable,
  questionHeadline,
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

const columnDesignOf = ({ announcement }: RoundState): ColumnDesign => ({
  ...announcement.question,
  ...accuracyOf(announcement),
  siteSd: 0,
});

const columnSiteOf = (name: string, { rows, variance, loss, value }: Estimate): ColumnAnswer => ({
  name,
  rows,
  variance,
  noise: loss.noise,
  value: value!,
});

const delivered = <Site>(state: RoundState, toSite: (name: string, estimate: Estimate) => Site): Site[] =>
  biddersInOrder(state)
    .filter(({ estimate }) => estimate !== null)
    .map(({ name, estimate }) => toSite(name, estimate!));

const analyses = new WeakMap<RoundState, Analysis>();
const headlines = new WeakMap<RoundState, Headline>();

/** Only for a round that takes no more estimates; `null` where nothing was delivered. Its sites are in key order. */
export function analysisOf(state: RoundState): Analysis | null {
  if (state.delivered === 0) return null;
  const analysis =
    analyses.get(state) ??
    (state.announcement.asked
      ? analyse(designOf(state), delivered(state, siteOf))
      : analyseColumn(columnDesignOf(state), delivered(state, columnSiteOf)));
  analyses.set(state, analysis);
  return analysis;
}

/** The part of `analysisOf` that a round's view shows. */
export function* headlineOf(state: RoundState): Pausable<Headline | null> {
  if (state.delivered === 0) return null;
  const headline =
    analyses.get(state) ??
    headlines.get(state) ??
    (yield* state.announcement.asked
      ? questionHeadline(designOf(state), delivered(state, siteOf))
      : columnHeadline(columnDesignOf(state), delivered(state, columnSiteOf)));
  headlines.set(state, headline);
  return headline;
}
