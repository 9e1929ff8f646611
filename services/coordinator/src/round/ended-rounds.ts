import { NoisebidError } from "#core";
import type { RoundState } from "#round";
import { SerialQueue } from "../queues.js";
import { staleRead } from "../storage/log.js";
import type { RoundStore } from "./store.js";

const MAX_WAITING_LOADS = 64;
const MAX_CACHED_ROUNDS = 32;
const MAX_CACHED_BIDS = 20_000;

/** Replays ended rounds for providers that ask late. One replay runs at a time, and a few are kept. */
export class EndedRounds {
  private readonly cache = new Map<string, { bids: number; state: Promise<RoundState> }>();
  private readonly queue = new SerialQueue();
  private readonly store: RoundStore;

  constructor(store: RoundStore) {
    this.store = store;
  }

  stateOf(round: string, bids: number): Promise<RoundState> {
    const cached = this.cache.get(round);
    if (cached) return cached.state;
    if (this.queue.length >= MAX_WAITING_LOADS)
      throw new NoisebidError("UNAVAILABLE", "The coordinator is busy. Try again.");

    let held = [...this.cache.values()].reduce((total, entry) => total + entry.bids, bids);
    for (const [oldest, entry] of this.cache) {
      if (held <= MAX_CACHED_BIDS && this.cache.size < MAX_CACHED_ROUNDS) break;
      this.cache.delete(oldest);
      held -= entry.bids;
    }
    const state = this.queue.run(async () => {
      const stored = await this.store.load(round);
      if (stored?.state.result) return stored.state;
      throw staleRead();
    });
    this.cache.set(round, { bids, state });
    state.catch(() => this.cache.delete(round));
    return state;
  }
}
