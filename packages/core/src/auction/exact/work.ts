import { NoisebidError } from "../../errors/errors.js";

/** Bounds memory: the most sets of moves in one frontier. */
const MOST_SETS = 200_000;

const STEPS_BETWEEN_PAUSES = 100_000;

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
