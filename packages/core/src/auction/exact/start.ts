import { relax } from "../fast-solver.js";
import { compareProviders, costAt, totalGain } from "../problem.js";
import type { Restated } from "./units.js";

/** Sums of costs that differ by this share of the largest gain's price differ only by rounding. */
const COST_DUST = 2 ** -46;

export interface Move {
  provider: number;
  rung: number;
  gain: number;
  cost: number;
  /** Moves of one kind go from the same rung to the same rung. */
  kind: number;
}

interface Kind {
  size: number;
  regret: number;
}

/**
 * The LP's solution, rounded down, from which every search sets out. A move takes one provider to another rung.
 * Its regret, or reduced cost, is what it costs beyond the worth of its gain at the clearing price: never negative.
 */
export class Start {
  readonly problem: Restated;
  readonly rungs: Uint8Array;
  readonly price: number;
  /** The gain still to be bought; negative if there is too much. */
  readonly missing: number;
  readonly largestGain: number;
  readonly costDust: number;
  /** By provider, the least regret of its moves. */
  readonly leastRegrets: Float64Array;

  /** The kinds of move on offer, each with its least regret, in order of regret for a unit of gain. */
  private readonly kinds: Kind[];
  private readonly ordered: number[] = [];
  private orderedBelow = 0;

  constructor(problem: Restated) {
    const { rungs, clearingPrice } = relax(problem);
    const { gains } = problem;
    this.problem = problem;
    this.rungs = rungs;
    this.price = clearingPrice;
    this.missing = problem.required - totalGain(problem, rungs);
    this.largestGain = problem.gains.at(-1)!;
    this.costDust = COST_DUST * clearingPrice * this.largestGain;
    this.leastRegrets = new Float64Array(problem.providers);

    const leastByKind = new Float64Array(gains.length ** 2).fill(Infinity);
    for (let provider = 0; provider < rungs.length; provider++) {
      const from = rungs[provider]!;
      const baseCost = costAt(problem, provider, from);
      let least = Infinity;
      for (let rung = 0; rung < gains.length; rung++) {
        if (rung === from) continue;
        const regret =
          costAt(problem, provider, rung) - baseCost - clearingPrice * (gains[rung]! - gains[from]!);
        const kind = from * gains.length + rung;
        if (regret < least) least = regret;
        if (regret < leastByKind[kind]!) leastByKind[kind] = regret;
      }
      this.leastRegrets[provider] = least > this.costDust ? least : 0;
    }
    this.kinds = kindsBySlope(gains, leastByKind);
  }

  /** A provider's moves with less than this regret, and less cost than the limit for their kind. */
  movesBy(provider: number, regret: number, costLimits: Float64Array): Move[] {
    const { problem } = this;
    const { gains } = problem;
    const from = this.rungs[provider]!;
    const baseCost = costAt(problem, provider, from);
    const moves: Move[] = [];
    for (let rung = 0; rung < gains.length; rung++) {
      const gain = gains[rung]! - gains[from]!;
      const cost = costAt(problem, provider, rung) - baseCost;
      const kind = from * gains.length + rung;
      if (rung !== from && cost < costLimits[kind]! && cost - this.price * gain < regret) {
        moves.push({ provider, rung, gain, cost, kind });
      }
    }
    return moves;
  }

  /**
   * How far beyond the missing gain any part of a best repair with less than this regret need stray, however many
   * providers tie. Some best repair has no moves that cancel out. So it does not go both up and down by the size
   * with the least regret; nor, in whole units up to w, does it have both w moves up and w moves down.
   */
  stray(regret: number): number {
    const usable = this.kinds.filter((kind) => kind.regret < regret);
    const largest = usable.reduce((most, { size }) => Math.max(most, size), 0);
    const second = usable.find(({ size }) => size !== usable[0]!.size);
    const detour = second === undefined ? 0 : (regret * second.size) / second.regret;
    return largest + Math.min(detour, this.problem.isWhole ? largest ** 2 : Infinity);
  }

  /** Providers by their least regret: at least all those below `regret`. Most are never needed, and never sorted. */
  candidates(regret: number): readonly number[] {
    if (regret <= this.orderedBelow) return this.ordered;
    const { leastRegrets, rungs } = this;
    const added: number[] = [];
    for (let provider = 0; provider < leastRegrets.length; provider++) {
      const least = leastRegrets[provider]!;
      if (least >= this.orderedBelow && least < regret) added.push(provider);
    }
    added.sort((a, b) => leastRegrets[a]! - leastRegrets[b]! || compareProviders(this.problem, a, b));

    // Among equal regrets the rungs take turns, so that moves up and moves down both come early.
    const turns = new Uint32Array(this.problem.gains.length);
    const queued = added.map((provider) => ({ provider, turn: turns[rungs[provider]!]!++ }));
    queued.sort((a, b) => leastRegrets[a.provider]! - leastRegrets[b.provider]! || a.turn - b.turn);
    for (const { provider } of queued) this.ordered.push(provider);
    this.orderedBelow = regret;
    return this.ordered;
  }
}

function kindsBySlope(gains: Float64Array, leastByKind: Float64Array): Kind[] {
  const kinds: Kind[] = [];
  leastByKind.forEach((regret, kind) => {
    const size = Math.abs(gains[kind % gains.length]! - gains[Math.floor(kind / gains.length)]!);
    if (size > 0 && regret < Infinity) kinds.push({ size, regret: Math.max(0, regret) });
  });
  return kinds.sort((a, b) => a.regret / a.size - b.regret / b.size);
}
