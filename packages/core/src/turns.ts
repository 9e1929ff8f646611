// Long computations that a server can run between its other work, and anything else at once.
import type { Pausable } from "./auction/exact/work.js";

export { inTurns, type Pausable } from "./auction/exact/work.js";

const ITEMS_BETWEEN_PAUSES = 256;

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
