import type { Move } from "./start.js";

/** Moves, as a list whose tail other sets of moves share. */
export type Moves = { move: Move; rest: Moves } | null;

/** What makes a set of moves worth keeping. */
export interface Bounds {
  price: number;
  /** Its cost, less the worth of its gain at `price`, is below this. */
  regret: number;
  /** Its gain is no further than this from zero. */
  reach: number;
  /** Smaller differences are rounding. */
  gainDust: number;
  costDust: number;
}

/** Sets of moves of which none gains as much as another for as little. Gain and cost both rise along it. */
export class Frontier {
  readonly gains: number[] = [];
  readonly costs: number[] = [];
  readonly moves: Moves[] = [];

  static ofNoMoves(): Frontier {
    const frontier = new Frontier();
    frontier.push(0, 0, null);
    return frontier;
  }

  get size(): number {
    return this.gains.length;
  }

  /** Each set with one more move, where that is within the bounds and better than all the sets here. */
  extended(move: Move, bounds: Bounds): Frontier {
    const { gains, costs, size } = this;
    const { price, regret, reach, gainDust, costDust } = bounds;
    const extended = new Frontier();
    let rival = 0;
    for (let at = 0; at < size; at++) {
      const gain = gains[at]! + move.gain;
      const cost = costs[at]! + move.cost;
      if (cost - price * gain >= regret || Math.abs(gain) > reach) continue;
      while (rival < size && gains[rival]! < gain - gainDust) rival++;
      if (rival < size && costs[rival]! <= cost + costDust) continue;
      extended.push(gain, cost, { move, rest: this.moves[at]! });
    }
    return extended;
  }

  mergedWith(other: Frontier, { gainDust }: Bounds): Frontier {
    const merged = new Frontier();
    const { gains, costs } = merged;
    for (let mine = 0, theirs = 0; mine < this.size || theirs < other.size; ) {
      const isMine = theirs === other.size || (mine < this.size && this.gains[mine]! <= other.gains[theirs]!);
      const source = isMine ? this : other;
      const at = isMine ? mine++ : theirs++;
      const gain = source.gains[at]!;
      const cost = source.costs[at]!;
      let top = gains.length - 1;
      if (top >= 0 && gain <= gains[top]! + gainDust && cost >= costs[top]!) continue;
      while (top >= 0 && costs[top--]! >= cost) merged.pop();
      merged.push(gain, cost, source.moves[at]!);
    }
    return merged;
  }

  /** Drops the sets whose regret is this much or more. */
  prune(price: number, regret: number): void {
    const { gains, costs, moves } = this;
    let kept = 0;
    for (let at = 0; at < gains.length; at++) {
      if (costs[at]! - price * gains[at]! >= regret) continue;
      gains[kept] = gains[at]!;
      costs[kept] = costs[at]!;
      moves[kept++] = moves[at]!;
    }
    gains.length = costs.length = moves.length = kept;
  }

  private push(gain: number, cost: number, moves: Moves): void {
    this.gains.push(gain);
    this.costs.push(cost);
    this.moves.push(moves);
  }

  private pop(): void {
    this.gains.pop();
    this.costs.pop();
    this.moves.pop();
  }
}

/** Two frontiers over different providers. A repair is a set from each, so two short lists stand for their product. */
export class Halves {
  readonly frontiers: [Frontier, Frontier] = [Frontier.ofNoMoves(), Frontier.ofNoMoves()];
  private readonly sideBySize = new Map<number, 0 | 1>();

  /** The smaller side; but lone moves of one size stay together, where their sums coincide. */
  sideFor(moves: readonly Move[]): 0 | 1 {
    const smaller = this.frontiers[0].size <= this.frontiers[1].size ? 0 : 1;
    if (moves.length > 1) return smaller;
    const size = Math.abs(moves[0]!.gain);
    if (!this.sideBySize.has(size)) this.sideBySize.set(size, smaller);
    return this.sideBySize.get(size)!;
  }
}
