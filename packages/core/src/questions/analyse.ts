// From sites' answers to what an analyst is told, for questions and for columns alike.
import { gainOf } from "../auction/gain.js";
import { sum } from "../sum.js";
import { atOnce, mapInTurns, type Pausable } from "../turns.js";
import type {
  Aim,
  Analysis,
  ColumnAnswer,
  ColumnDesign,
  Design,
  Difference,
  Disagreement,
  Figure,
  Headline,
  Interval,
  SiteAnswer,
} from "./analysis.js";
import { spreadBetweenSites, testAgreement } from "./disagreement.js";
import { type Group, type Reading, rangeOf, readGroups } from "./groups.js";
import { clamp, type Found, findingOf, type Method, methodOf, mostVariance, TOO_FEW } from "./pooled.js";
import { quantileDifference } from "./quantiles.js";
import { type Question, variableOf } from "./question.js";

const FALSE_ALARM_RATE = 0.01;

/** The auction meets its target to about twelve digits. */
const MARGIN_SLACK = 1e-9;

/** Beyond any honest value. Cutting a hostile one to this keeps every product finite. */
const VALUE_RANGE: Interval = [-1e60, 1e60];

/** What differs between a question and a column. */
interface Study<Site> {
  aim: Aim;
  method: Method;
  kind: Question["kind"];
  /** The guess at the standard deviation within a group. */
  sd: number;
  /** The bounds that values were clamped to, where that can move the figure. */
  bounds: Interval | null;
  /** Where a pooled figure must lie. */
  range: Interval;
  gain(site: Site): number;
  read(method: Method, sites: readonly Site[], weights: readonly number[]): Pausable<Group[]>;
}

/** Outside a census, a level's gain does not depend on the rest of the menu. */
const gainAt = ({ siteSd }: Aim, variance: number): number =>
  gainOf({ levels: [variance], siteSd: siteSd ?? 0 }, variance);

function weightsOf<Site>(study: Study<Site>, sites: readonly Site[]): number[] {
  const gains = sites.map(study.gain);
  const total = sum(gains);
  return gains.map((gain) => gain / total);
}

/** Near a bound, or within reach of one. Many things are truly near zero, so there only reach counts. */
function boundReached({ estimate, promised }: Found, [low, high]: Interval): Figure["atBound"] {
  const place = (estimate - low) / (high - low);
  if (place >= 0.95 || (place >= 0.75 && promised[1] >= high)) return "high";
  return (place <= 0.05 && low !== 0) || (place <= 0.25 && promised[0] <= low) ? "low" : null;
}

function figuresOf<Site>({ aim, bounds }: Study<Site>, groups: readonly Group[]): Figure[] {
  return groups.flatMap(({ name, readings }) =>
    readings.map(({ category, at, found }) => ({
      group: name,
      category,
      at,
      ...(found ?? TOO_FEW),
      marginMet: found !== null && found.margin <= aim.margin * (1 + MARGIN_SLACK),
      atBound: found && bounds && boundReached(found, bounds),
    })),
  );
}

function differencesOf<Site>({ method, range }: Study<Site>, groups: readonly Group[]): Difference[] {
  const base = groups.find(({ readings }) => readings[0]!.found) ?? groups[0]!;
  const difference = (own: Reading, from: Reading): Found | null => {
    if (!own.found || !from.found) return null;
    if (own.at !== null) return quantileDifference(own.found, from.found);
    return atOnce(findingOf(method, range, own.pooled!, from.pooled!));
  };
  return groups
    .filter((group) => group !== base)
    .flatMap(({ name, readings }) =>
      readings.map((reading, i) => ({
        group: name!,
        from: base.name!,
        category: reading.category,
        at: reading.at,
        ...(difference(reading, base.readings[i]!) ?? TOO_FEW),
      })),
    );
}

/** The most that the standard deviation within a group can be, given its figure. Cells do not show the real one. */
function sdSeen<Site>({ kind, sd, bounds }: Study<Site>, figures: readonly Figure[]): number | null {
  const variances = figures.flatMap(({ promised }) =>
    promised ? mostVariance(bounds ?? [0, 1], promised) : [],
  );
  if (kind === "count" || variances.length === 0) return null;
  if (kind === "quantile") return sd;
  const most = Math.sqrt(Math.max(...variances));
  return kind === "mean" ? Math.min(sd, most) : most;
}

function headlineFrom({ census }: Method, sites: number, figures: Figure[]): Headline {
  return {
    basis: census ? "census" : sites > 1 ? "across sites" : "one site",
    marginMet: figures.every(({ marginMet }) => marginMet),
    figures,
  };
}

function* headline<Site>(study: Study<Site>, sites: readonly Site[]): Pausable<Headline> {
  const groups = yield* study.read(study.method, sites, weightsOf(study, sites));
  return headlineFrom(study.method, sites.length, figuresOf(study, groups));
}

function conclude<Site extends { name: string }>(study: Study<Site>, sites: readonly Site[]): Analysis {
  const { method, kind } = study;
  const weights = weightsOf(study, sites);
  const groups = atOnce(study.read(method, sites, weights));
  const figures = figuresOf(study, groups);
  const alone = (site: Site): Figure[] =>
    figuresOf(study, atOnce(study.read({ ...method, siteVariance: 0 }, [site], [1])));

  // The second of two shares only mirrors the first, and sites' counts differ as a matter of course.
  const mirrored = kind === "share" && groups[0]!.readings.length === 2;
  const comparable = groups
    .flatMap(({ readings }) => readings)
    .flatMap(({ pooled }, figure) => (pooled ? { figure, parts: pooled.parts } : []))
    .filter(({ figure }) => sites.length > 1 && kind !== "count" && !(mirrored && figure % 2 === 1));

  const findDisagreement = (): Disagreement | null => {
    const tests = comparable.map(({ figure, parts }) => ({
      figure,
      ...testAgreement(parts, method.siteVariance),
    }));
    const [worst] = tests.sort((a, b) => b.q - a.q);
    if (!worst || worst.pValue * tests.length >= FALSE_ALARM_RATE) return null;
    const { figure, outlier } = worst;
    const pValue = worst.pValue * tests.length;
    if (sites.length === 2) return { pValue, figure, site: null, alone: null, without: null };
    const others = sites.toSpliced(outlier, 1);
    const without = atOnce(headline(study, others)).figures[figure]!;
    return { pValue, figure, site: sites[outlier]!.name, alone: alone(sites[outlier]!)[figure]!, without };
  };

  const ownFinding = (site: Site): NonNullable<Analysis["bySite"]>[number] => {
    const { estimate, interval, promised, margin, reason } = alone(site)[0]!;
    return { site: site.name, estimate, interval, promised, margin, reason };
  };

  const shares = groups.flatMap(({ share }) => share ?? []);
  return {
    ...headlineFrom(method, sites.length, figures),
    differences: differencesOf(study, groups),
    curves: groups.flatMap(({ name, points }) => (points ? { group: name, points } : [])),
    weights: sites.map(({ name }, i) => ({ site: name, weight: weights[i]! })),
    bySite: figures.length === 1 ? sites.map(ownFinding) : null,
    seen: {
      share: shares.length > 0 ? Math.max(1e-6, Math.min(...shares)) : null,
      sd: sdSeen(study, figures),
      siteSd:
        comparable.length > 0
          ? Math.max(...comparable.map(({ parts }) => Math.sqrt(atOnce(spreadBetweenSites(parts)).variance)))
          : null,
    },
    disagreement: findDisagreement(),
    atBound: figures.find(({ atBound }) => atBound)?.atBound ?? null,
  };
}

function studyOfQuestion(design: Design): Study<SiteAnswer> {
  const { question, censusPeople } = design;
  const { kind, sd } = question;
  const method = methodOf(design, censusPeople !== null || kind === "count");
  const variable = variableOf(question, question.variable);
  return {
    aim: design,
    method,
    kind,
    sd,
    bounds: kind !== "share" && variable?.kind === "number" ? [variable.low, variable.high] : null,
    range: rangeOf(question),
    gain: ({ people, variance }) => (method.census ? people : gainAt(design, variance)),
    read: (...among) => readGroups(design, ...among),
  };
}

/** Like `pool`, it does not cut the figure to the bounds. */
function studyOfColumn(design: ColumnDesign): Study<ColumnAnswer> {
  const { bounds, populationVariance } = design;
  const range: Interval = [-Infinity, Infinity];
  const read: Study<ColumnAnswer>["read"] = function* (method, among, weights) {
    const values = among.map(({ value }) => clamp(value || 0, VALUE_RANGE));
    const estimate = sum(values.map((value, i) => value * weights[i]!));
    const parts = yield* mapInTurns(among.entries(), ([i, { rows, variance, noise: kind }]) => {
      const noise = kind === "none" || rows < 1 ? 0 : Math.max(0, variance - populationVariance / rows);
      const laplace = kind === "laplace" ? noise ** 2 : 0;
      const residual = values[i]! - estimate;
      const sampling = variance - noise;
      return { weight: weights[i]!, presence: 1, residual, sampling, allowance: sampling, noise, laplace };
    });
    const pooled = among.length > 0 ? { estimate, bounds, parts } : null;
    const reading = {
      category: null,
      at: null,
      pooled,
      found: pooled && (yield* findingOf(method, range, pooled)),
    };
    return [{ name: null, share: null, readings: [reading], points: null }];
  };
  const method = methodOf(design, false);
  const gain = ({ variance }: ColumnAnswer): number => gainAt(design, variance);
  const sd = Math.sqrt(populationVariance);
  return { aim: design, method, kind: "mean", sd, bounds, range, gain, read };
}

/** The figures and intervals of a question, from the cells that sites delivered. */
export const analyse = (design: Design, sites: readonly SiteAnswer[]): Analysis =>
  conclude(studyOfQuestion(design), sites);

/** The same for the mean of a column. */
export const analyseColumn = (design: ColumnDesign, sites: readonly ColumnAnswer[]): Analysis =>
  conclude(studyOfColumn(design), sites);

export const questionHeadline = (design: Design, sites: readonly SiteAnswer[]): Pausable<Headline> =>
  headline(studyOfQuestion(design), sites);

export const columnHeadline = (design: ColumnDesign, sites: readonly ColumnAnswer[]): Pausable<Headline> =>
  headline(studyOfColumn(design), sites);
