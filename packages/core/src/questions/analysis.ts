// What goes into an analysis and what comes out. All of it is plain JSON.
import type { PrivacyLoss } from "../privacy/accounting.js";
import type { Domain } from "../privacy/estimator.js";
import type { NoiseKind } from "../privacy/totals.js";
import type { Question } from "./question.js";

export type Interval = [low: number, high: number];

/** What the analyst asked for. */
export interface Aim {
  margin: number;
  confidence: number;
  /** τ: the standard deviation between sites that the auction allowed for. */
  siteSd?: number | null | undefined;
}

export interface Design extends Aim {
  question: Question;
  /** K: the people of all eligible providers in a census, or else `null`. */
  censusPeople: number | null;
}

export interface ColumnDesign extends Aim, Domain {}

export interface SiteAnswer {
  name: string;
  people: number;
  /** The level at which it was bought. */
  variance: number;
  noise: NoiseKind;
  /** Noisy totals, in people. */
  cells: readonly number[];
}

export interface ColumnAnswer {
  name: string;
  rows: number;
  variance: number;
  noise: PrivacyLoss["noise"];
  value: number;
}

/** All but `reason` are `null` where there is nothing to say. */
export interface Finding {
  estimate: number | null;
  /** The interval to show. */
  interval: Interval | null;
  /** The interval that holds only if sites differ by no more than was planned for. */
  promised: Interval | null;
  /** Half the interval's width, before the bounds cut it. For a quantile it is a share, like the margin asked for. */
  margin: number | null;
  reason: "too few people to say" | null;
}

export interface Figure extends Finding {
  group: string | null;
  /** For a share: the category, or the name of the bin. */
  category: string | null;
  at: number | null;
  marginMet: boolean;
  /** The bound that a mean or a quantile sits at, where clamping may have made it. */
  atBound: "low" | "high" | null;
}

/** A group's figure less that of `from`, the first group that has one. */
export interface Difference extends Finding {
  group: string;
  from: string;
  category: string | null;
  at: number | null;
}

/** The share of a group that lies below each edge of the bins. */
export interface Curve {
  group: string | null;
  points: { edge: number; share: number; interval: Interval }[];
}

export interface Disagreement {
  /** Below 0.01, after allowing for the number of figures. */
  pValue: number;
  /** The index in `figures` of the one on which sites differ most. */
  figure: number;
  /** The site that stands out most; `null` with two sites, where neither can be told from the other. */
  site: string | null;
  /** That figure from the site alone, and from all the others. */
  alone: Figure | null;
  without: Figure | null;
}

export interface Analysis {
  basis: "across sites" | "one site" | "census";
  /** Whether every figure has an interval within the margin. The margin is not a promise about differences. */
  marginMet: boolean;
  figures: Figure[];
  differences: Difference[];
  /** For a quantile, one for each group that has figures. */
  curves: Curve[];
  /** They add up to 1. */
  weights: { site: string; weight: number }[];
  /** Each site's own answer, where the question has a single figure. */
  bySite: (Finding & { site: string })[] | null;
  /** What to plan the next round with; `null` for what this one could not show. */
  seen: { share: number | null; sd: number | null; siteSd: number | null };
  disagreement: Disagreement | null;
  /** The first `atBound` among the figures. */
  atBound: "low" | "high" | null;
}

/** The figures alone, which are a small part of the work. */
export type Headline = Pick<Analysis, "basis" | "marginMet" | "figures">;
