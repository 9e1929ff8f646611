import { NoisebidError } from "../../errors/errors.js";

/** Bounds memory: the most sets of moves in one frontier. */
const MOST_SETS = 200_000;

const STEPS_BETWEEN_PAUSES = 100_000;
const LONGEST_TURN_MS = 10;

/** Work that yields wherever it can be paused. */
export type Pausable<Result> = Generator<void, Result, void>;

/** Counts steps, never time, so that an auction that is solved on one machine is solved on all. */
export class Work {
  private readonly limit: number;
  private steps = 0;
  private pausedAt = 0;

  constructor(limit: number) {
    this.limit = limit;
  }

  /** Returns whether it is time for a pause. */
  spend(steps: number, setsHeld = 0): boolean {
    this.steps += steps;
    if (this.steps > this.limit || setsHeld > MOST_SETS) throw tooHard();
    if (this.steps - this.pausedAt < STEPS_BETWEEN_PAUSES) return false;
    this.pausedAt = this.steps;
    return true;
  }
}

export const tooHard = (): NoisebidError =>
  new NoisebidError(
    "SOLVER_FAILED",
    "The exact solver reached its limit on work before it proved an optimum: too many purchases cost almost the same. " +
      "Use levels whose gains are whole multiples of one unit, as the default menu's are, or the strict guarantee.",
  );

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
