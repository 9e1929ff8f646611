// From sites' cells to the figures of each group. Every figure but a count is the share of a group's mass that lies
// in a run of its cells: the first of a mean's two, one category, or the bins below an edge.
import { sum } from "../sum.js";
import { mapInTurns, type Pausable } from "../turns.js";
import type { Curve, Design, Interval, SiteAnswer } from "./analysis.js";
import { cellNoiseVariance } from "./levels.js";
import type { Part } from "./parts.js";
import { clamp, type Found, findingOf, type Method, type Pooled } from "./pooled.js";
import { crossing, interpolate, invertBand, rearranged } from "./quantiles.js";
import { cellsPerGroup, classesOf, groupsOf, type Question, variableOf } from "./question.js";
import type { NumberVariable } from "./variable.js";

/** A group's size must be this many standard deviations of its noise. An empty one passes once in a thousand. */
const CLEARLY_ABOVE_ZERO = 4;

/** More people than there are. Cutting hostile cells to this keeps every product finite. */
const CELL_RANGE: Interval = [-1e15, 1e15];

/** One figure of one group. `pooled` and `found` are `null` where the group has too few people. */
export interface Reading {
  category: string | null;
  at: number | null;
  pooled: Pooled | null;
  found: Found | null;
}

export interface Group {
  name: string | null;
  /** The share of all people who are in it; `null` if they are too few to say. */
  share: number | null;
  readings: Reading[];
  points: Curve["points"] | null;
}

/** A site's cells in one group, for each of its people. */
interface Holding {
  weight: number;
  people: number;
  /** The variance of the noise on each cell. */
  noise: number;
  isLaplace: boolean;
  /** Running totals of the cells, from 0. */
  running: number[];
}

/** Where a pooled figure must lie. A quantile is pooled as a share. */
export function rangeOf(question: Question): Interval {
  if (question.kind !== "mean") return [0, question.kind === "count" ? Infinity : 1];
  const { low, high } = variableOf(question, question.variable) as NumberVariable;
  return [low, high];
}

const pooledTotal = (holdings: readonly Holding[]): number =>
  sum(holdings.map(({ weight, running }) => weight * running.at(-1)!));

function poolCount(holdings: readonly Holding[]): Pooled {
  const parts = holdings.map(({ people, noise, isLaplace }) => ({
    weight: people,
    presence: 1,
    residual: 0,
    sampling: 0,
    allowance: 0,
    noise,
    laplace: isLaplace ? noise ** 2 : 0,
  }));
  return {
    estimate: sum(holdings.map(({ people, running }) => people * running[1]!)),
    bounds: [0, Infinity],
    parts,
  };
}

/** Where a share counts only a few people, their number is lopsided. This many people² more allows for that. */
const FEW_PEOPLE_VARIANCE = 2;

function samplingOf(
  { kind, sd }: Question,
  share: number,
  people: number,
): Pick<Part, "sampling" | "allowance"> {
  const guess = sd ** 2 / people;
  if (kind === "mean") return { sampling: guess, allowance: guess };
  const shown = (share * (1 - share)) / people;
  const allowance = Math.max(guess, shown);
  return { sampling: Math.min(allowance, shown + FEW_PEOPLE_VARIANCE / people ** 2), allowance };
}

/** The figure for the cells from `start` to `end`, which may fall inside a cell. */
function poolRatio(question: Question, holdings: readonly Holding[], start: number, end: number): Pooled {
  const [low, high] = rangeOf(question);
  const total = pooledTotal(holdings);
  const masses = holdings.map(({ running }) => interpolate(running, end) - running[start]!);
  const ratio = sum(holdings.map(({ weight }, i) => weight * masses[i]!)) / total;
  const share = clamp(ratio, [0, 1]);
  const scale = (high - low) / total;
  const [inside, outside] = [(scale * (1 - share)) ** 2, (scale * share) ** 2];
  const parts = holdings.map(({ weight, people, noise, isLaplace, running }, i) => {
    const [cellsInside, cellsOutside] = [end - start, running.length - 1 - (end - start)];
    return {
      weight,
      presence: running.at(-1)! / total,
      residual: scale * (masses[i]! - ratio * running.at(-1)!),
      ...samplingOf(question, share, people * total),
      noise: noise * (cellsInside * inside + cellsOutside * outside),
      laplace: isLaplace ? cellsInside * (noise * inside) ** 2 + cellsOutside * (noise * outside) ** 2 : 0,
    };
  });
  return { estimate: low + (high - low) * ratio, bounds: [low, high], parts };
}

function* readQuantiles(
  question: Question,
  method: Method,
  holdings: readonly Holding[],
): Pausable<Omit<Group, "name" | "share">> {
  const edges = question.bins!;
  const certain = (share: number): Pick<Found, "estimate" | "interval" | "promised"> => ({
    estimate: share,
    interval: [share, share],
    promised: [share, share],
  });
  const inner: Found[] = [];
  for (let bins = 1; bins < edges.length - 1; bins++)
    inner.push(yield* findingOf(method, [0, 1], poolRatio(question, holdings, 0, bins)));
  const curve = [certain(0), ...inner, certain(1)];
  const shares = rearranged(curve.map(({ estimate }) => estimate));
  const [shown, promised] = [curve.map((each) => each.interval), curve.map((each) => each.promised)];
  const readings: Reading[] = [];
  for (const at of question.at!) {
    const place = crossing(shares, at);
    const pooled = poolRatio(question, holdings, 0, place);
    const found = {
      ...(yield* findingOf(method, [0, 1], pooled)),
      estimate: interpolate(edges, place),
      interval: invertBand(edges, shown, at),
      promised: invertBand(edges, promised, at),
    };
    readings.push({ category: null, at, pooled, found });
  }
  const [lows, highs] = [rearranged(shown.map(([low]) => low)), rearranged(shown.map(([, high]) => high))];
  const points = edges.map((edge, i) => ({
    edge,
    share: shares[i]!,
    interval: [lows[i]!, highs[i]!] as Interval,
  }));
  return { readings, points };
}

function* readGroup(
  question: Question,
  method: Method,
  holdings: readonly Holding[],
): Pausable<Omit<Group, "name">> {
  const { kind, at } = question;
  const total = pooledTotal(holdings);
  const totalNoise = sum(
    holdings.map(({ weight, noise, running }) => weight ** 2 * noise * (running.length - 1)),
  );
  const isClear = total > Math.max(1e-15, Math.max(CLEARLY_ABOVE_ZERO, method.z) * Math.sqrt(totalNoise));
  const share = isClear ? Math.min(1, total) : null;
  if (at) {
    if (isClear) return { share, ...(yield* readQuantiles(question, method, holdings)) };
    return {
      share,
      readings: at.map((q) => ({ category: null, at: q, pooled: null, found: null })),
      points: null,
    };
  }
  const categories =
    kind === "share" ? classesOf(question, variableOf(question, question.variable)!) : [null];
  if (kind === "count" ? holdings.length === 0 : !isClear)
    return {
      share,
      readings: categories.map((category) => ({ category, at, pooled: null, found: null })),
      points: null,
    };
  const readings: Reading[] = [];
  for (const [cell, category] of categories.entries()) {
    const pooled = kind === "count" ? poolCount(holdings) : poolRatio(question, holdings, cell, cell + 1);
    readings.push({ category, at, pooled, found: yield* findingOf(method, rangeOf(question), pooled) });
  }
  return { share, readings, points: null };
}

export function* readGroups(
  { question, censusPeople }: Design,
  method: Method,
  sites: readonly SiteAnswer[],
  weights: readonly number[],
): Pausable<Group[]> {
  const width = cellsPerGroup(question);
  const noises = sites.map(
    ({ people, variance }) => cellNoiseVariance(question, { people, censusPeople }, variance) / people ** 2,
  );
  const groups: Group[] = [];
  for (const [group, name] of groupsOf(question).entries()) {
    const holdings = yield* mapInTurns(sites.entries(), ([i, { people, noise, cells }]) => {
      const running = [0];
      for (let cell = 0; cell < width; cell++) {
        running.push(running[cell]! + clamp(cells[group * width + cell] || 0, CELL_RANGE) / people);
      }
      return { weight: weights[i]!, people, noise: noises[i]!, isLaplace: noise === "laplace", running };
    });
    groups.push({ name, ...(yield* readGroup(question, method, holdings)) });
  }
  return groups;
}
