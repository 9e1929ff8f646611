// One figure pooled over sites, and the widths of its intervals.
import { heavyMultiplier, normalMultiplier, studentMultiplier } from "../distributions.js";
import { sum } from "../sum.js";
import type { Pausable } from "../turns.js";
import type { Aim, Finding, Interval } from "./analysis.js";
import { spreadBetweenSites } from "./disagreement.js";
import { degreesAmong, leverages, type Part, partsOfDifference, sumOfSquares } from "./parts.js";

export interface Pooled {
  estimate: number;
  /** What every site's true figure lies between. */
  bounds: Interval;
  parts: Part[];
}

export interface Method {
  census: boolean;
  confidence: number;
  z: number;
  siteVariance: number;
}

export const methodOf = ({ confidence, siteSd }: Aim, census: boolean): Method => ({
  census,
  confidence,
  z: normalMultiplier(confidence),
  siteVariance: census ? 0 : (siteSd ?? 0) ** 2,
});

/** Each step at least halves what is left to the width at which the spread and its room agree. */
const WIDENING_STEPS = 8;

export const clamp = (value: number, [low, high]: Interval): number => Math.min(high, Math.max(low, value));

/** The most variance that values between the bounds can have, if their mean is in the interval (Bhatia and Davis). */
export function mostVariance(bounds: Interval, interval: Interval): number {
  const [low, high] = bounds;
  const mean = clamp(clamp((low + high) / 2, interval), bounds);
  return (high - mean) * (mean - low);
}

/** Half the width of the interval from leaving out each site in turn, for a figure or for its excess over another. */
function jackknifeWidth(confidence: number, pooled: Pooled, from?: Pooled): number {
  const leaveOut = ({ parts }: Pooled): { moves: number[]; degrees: number } => {
    const leverage = leverages(parts);
    return {
      moves: parts.map(({ weight, residual }, i) => (weight * residual) / Math.max(1e-9, 1 - leverage[i]!)),
      degrees: degreesAmong(leverage),
    };
  };
  const [own, other] = [leaveOut(pooled), from && leaveOut(from)];
  const moves = own.moves.map((move, i) => move - (other?.moves[i] ?? 0));
  const t = studentMultiplier(confidence, Math.min(own.degrees, other?.degrees ?? Infinity));
  return t * Math.sqrt((1 - 1 / moves.length) * sumOfSquares(moves));
}

/**
 * Half the width that the variance seen between sites implies, given the half-width without it. Leaving out a light
 * site hardly moves the figure, yet it shows as well as any how far sites differ.
 */
function* modelledWidth(
  confidence: number,
  parts: readonly Part[],
  within: number,
  level?: Pooled,
): Pausable<number> {
  const { variance, degrees } = yield* spreadBetweenSites(parts);
  if (variance === 0) return within;
  const between =
    studentMultiplier(confidence, degrees) * Math.sqrt(variance * sumOfSquares(leverages(parts)));
  let width = Math.hypot(within, between);
  if (!level) return width;
  // Sites that happen to lie near a bound have little room to differ, so the spread is taken where it could be most.
  const estimate = clamp(level.estimate, level.bounds);
  const room = (reach: number): number => mostVariance(level.bounds, [estimate - reach, estimate + reach]);
  for (let step = 0; step < WIDENING_STEPS && room(within) > 0; step++) {
    width = Math.hypot(within, between * Math.sqrt(room(width) / room(within)));
  }
  return width;
}

/** Half the widths of the promised interval and of the one to show. */
function* halfWidths(
  method: Method,
  pooled: Pooled,
  from?: Pooled,
): Pausable<{ promised: number; shown: number }> {
  const { census, confidence, z } = method;
  const parts = from ? partsOfDifference(pooled.parts, from.parts) : pooled.parts;
  const pooledVariance = (of: (part: Part) => number): number =>
    sum(parts.map((part) => part.weight ** 2 * of(part)));
  if (census) {
    const noise = pooledVariance((part) => part.noise);
    const heaviness = pooledVariance(({ weight, laplace }) => weight ** 2 * laplace) / noise / noise;
    const width = noise > 0 ? heavyMultiplier(z, heaviness) * Math.sqrt(noise) : 0;
    return { promised: width, shown: width };
  }
  // What shifts a whole site cancels in a difference.
  const planned = from ? 0 : method.siteVariance;
  const promised = z * Math.sqrt(pooledVariance(({ allowance, noise }) => allowance + noise + planned));
  if (parts.length === 1) return { promised, shown: promised };
  const within = z * Math.sqrt(pooledVariance(({ sampling, noise }) => sampling + noise));
  yield;
  const modelled = yield* modelledWidth(confidence, parts, within, from ? undefined : pooled);
  return { promised, shown: Math.max(promised, jackknifeWidth(confidence, pooled, from), modelled) };
}

export const TOO_FEW: Finding = {
  estimate: null,
  interval: null,
  promised: null,
  margin: null,
  reason: "too few people to say",
};

export interface Found extends Finding {
  estimate: number;
  interval: Interval;
  promised: Interval;
  margin: number;
}

/** A figure, or its excess over `from`. `range` is where the true figure must lie. */
export function* findingOf(method: Method, range: Interval, pooled: Pooled, from?: Pooled): Pausable<Found> {
  yield;
  const { promised, shown } = yield* halfWidths(method, pooled, from);
  const limits: Interval = from ? [range[0] - range[1], range[1] - range[0]] : range;
  const estimate = clamp(clamp(pooled.estimate, range) - (from ? clamp(from.estimate, range) : 0), limits);
  const around = (width: number): Interval => [
    clamp(estimate - width, limits),
    clamp(estimate + width, limits),
  ];
  return { estimate, interval: around(shown), promised: around(promised), margin: shown, reason: null };
}
