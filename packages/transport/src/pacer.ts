/** Spaces requests out to a steady rate after a burst, first come first served. */
export class Pacer {
  private nextFreeMs = -Infinity;
  private readonly intervalMs: number;
  private readonly burstMs: number;

  constructor(perSecond: number, burst: number) {
    this.intervalMs = 1000 / perSecond;
    this.burstMs = (burst - 1) * this.intervalMs;
  }

  /** Takes the next turn, and says how long to wait for it. */
  reserve(now: number): number {
    const turnMs = Math.max(this.nextFreeMs, now - this.burstMs);
    this.nextFreeMs = turnMs + this.intervalMs;
    return Math.max(0, turnMs - now);
  }
}
