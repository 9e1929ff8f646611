// One figure pooled over sites, and the widths of its intervals.
import { heavyMultiplier, normalMultiplier, studentMultiplier } from "../distributions.js";
import { sum } from "../sum.js";
import type { Aim, Finding, Interval } from "./analysis.js";

/** What one site brings to a figure, in the figure's units. */
export interface Part {
  /** ωᵢ. */
  weight: number;
  /** The share of the site's people who count towards the figure, as a multiple of the pooled share. */
  presence: number;
  /** g·yᵢ: how far the site lies from the pooled figure, times its presence. */
  residual: number;
  /** The variance of the residual from sampling, at a presence of 1, and from noise. */
  sampling: number;
  noise: number;
  /** The sum of the squared variances of the Laplace draws in that noise, which sets how heavy its tails are. */
  laplace: number;
}

export interface Pooled {
  estimate: number;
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

export const clamp = (value: number, [low, high]: Interval): number => Math.min(high, Math.max(low, value));

/** How much of the figure rests on each site. It is the weight, unless the group is commoner at some sites. */
export function leverages(parts: readonly Part[]): number[] {
  const amounts = parts.map(({ weight, presence }) => weight * Math.max(0, presence));
  const total = sum(amounts);
  return amounts.map((amount) => amount / total);
}

/** How far the figure moves when each site is left out, and the degrees of freedom of those moves. */
function leaveOneOut({ parts }: Pooled): { moves: number[]; degrees: number } {
  const leverage = leverages(parts);
  return {
    moves: parts.map(({ weight, residual }, i) => (weight * residual) / Math.max(1e-9, 1 - leverage[i]!)),
    degrees: Math.max(1, 1 / sum(leverage.map((each) => each * each)) - 1),
  };
}

/** Half the widths of the promised interval and of the one to show, for a figure or for its excess over another. */
function halfWidths(method: Method, pooled: Pooled, from?: Pooled): { promised: number; shown: number } {
  const { census, confidence, z } = method;
  const parts = from ? [...pooled.parts, ...from.parts] : pooled.parts;
  const noise = sum(parts.map((part) => part.weight ** 2 * part.noise));
  if (census) {
    const heaviness = sum(parts.map((part) => part.weight ** 4 * part.laplace)) / noise / noise;
    const width = noise > 0 ? heavyMultiplier(z, heaviness) * Math.sqrt(noise) : 0;
    return { promised: width, shown: width };
  }
  // What shifts a whole site cancels in a difference.
  const between = from ? 0 : method.siteVariance;
  const promised =
    z * Math.sqrt(noise + sum(parts.map((part) => part.weight ** 2 * (part.sampling + between))));
  const sites = pooled.parts.length;
  if (sites === 1) return { promised, shown: promised };
  const [own, other] = [leaveOneOut(pooled), from && leaveOneOut(from)];
  const squares = sum(own.moves.map((move, i) => (move - (other?.moves[i] ?? 0)) ** 2));
  const t = studentMultiplier(confidence, Math.min(own.degrees, other?.degrees ?? Infinity));
  return { promised, shown: Math.max(promised, t * Math.sqrt(((sites - 1) / sites) * squares)) };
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
export function findingOf(method: Method, range: Interval, pooled: Pooled, from?: Pooled): Found {
  const { promised, shown } = halfWidths(method, pooled, from);
  const limits: Interval = from ? [range[0] - range[1], range[1] - range[0]] : range;
  const estimate = clamp(clamp(pooled.estimate, range) - (from ? clamp(from.estimate, range) : 0), limits);
  const around = (width: number): Interval => [
    clamp(estimate - width, limits),
    clamp(estimate + width, limits),
  ];
  return { estimate, interval: around(shown), promised: around(promised), margin: shown, reason: null };
}
