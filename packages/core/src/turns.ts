// Long computations that a server can run between its other work, and anything else at once.

const LONGEST_TURN_MS = 10;
const ITEMS_BETWEEN_PAUSES = 256;

/** Work that yields wherever it can be paused. */
export type Pausable<Result> = Generator<void, Result, void>;

/** Runs the work in short turns, so that the event loop goes on serving everything else. */
export async function inTurns<Result>(work: Pausable<Result>, signal?: AbortSignal): Promise<Result> {
  for (;;) {
    const turnEndMs = performance.now() + LONGEST_TURN_MS;
    do {
      signal?.throwIfAborted();
      const step = work.next();
      if (step.done) return step.value;
    } while (performance.now() < turnEndMs);
    await new Promise(setImmediate);
  }
}

export function atOnce<Result>(work: Pausable<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** It never pauses after the last item, so what the caller does next is part of the same turn. */
export function* mapInTurns<Item, Result>(
  items: Iterable<Item>,
  transform: (item: Item) => Result,
): Pausable<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    if (results.length % ITEMS_BETWEEN_PAUSES === ITEMS_BETWEEN_PAUSES - 1) yield;
    results.push(transform(item));
  }
  return results;
}
