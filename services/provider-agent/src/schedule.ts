// How long a read takes depends on the values read. So nothing follows a read until a time that public facts decide.
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";

/** After a read outruns its allowance, the longer one holds for this long, so that asking again teaches nothing more. */
const OVERRUN_MEMORY_MS = 600_000;

/** A timer counts whole milliseconds from when it is set, and so would keep the fraction that the work took. */
export async function sleepUntil(dueMs: number): Promise<void> {
  const wholeMs = Math.floor(dueMs - performance.now()) - 1;
  if (wholeMs > 0) await sleep(wholeMs);
  while (performance.now() < dueMs) await nextTurn();
}

export interface Read<T> {
  /** The time allowed, from public facts. It is asked again after the read, which may have found k. */
  allowanceMs(): number;
  /** An allowance that earlier overruns have stretched is cut back to this. */
  longestMs: number;
  /** False where the allowance is so ample that an overrun can only be the machine's doing, and is not remembered. */
  mayRunOver: boolean;
  run(): Promise<T>;
  onOverrun(tookMs: number): void;
}

/** Gives each read a slot of its own, so that rounds opened together cannot make one another run over. */
export class ReadSchedule {
  private freeAtMs = 0;
  private turn: Promise<unknown> = Promise.resolve();
  private stretch = { factor: 1, untilMs: 0 };

  /** Settles as the read does, at the end of its slot. A read that runs over waits for the slot to double. */
  async follow<T>(read: Read<T>): Promise<T> {
    const startMs = Math.max(performance.now(), this.freeAtMs);
    const factor = startMs < this.stretch.untilMs ? this.stretch.factor : 1;
    const slotMs = (): number =>
      Math.max(read.allowanceMs(), Math.min(factor * read.allowanceMs(), read.longestMs));
    this.freeAtMs = startMs + slotMs();

    let beganMs = 0;
    const reading = this.turn.then(() => {
      beganMs = performance.now();
      return read.run();
    });
    const ended = reading.then(
      () => true,
      () => false,
    );
    // A source that hangs holds up the next read for its own slot, and no longer.
    const untilFreeMs = Math.max(0, this.freeAtMs - performance.now());
    this.turn = Promise.race([ended, sleep(untilFreeMs, false, { ref: false })]);
    const succeeded = await ended;

    const doubledToCover = (ms: number): number =>
      slotMs() * 2 ** Math.ceil(Math.log2(Math.max(1, ms / slotMs())));
    const tookMs = performance.now() - beganMs;
    const dueMs = startMs + doubledToCover(performance.now() - startMs);
    if (succeeded && read.mayRunOver && tookMs > slotMs()) {
      this.stretch = {
        factor: doubledToCover(tookMs) / read.allowanceMs(),
        untilMs: dueMs + OVERRUN_MEMORY_MS,
      };
      read.onOverrun(tookMs);
    }
    if (succeeded) this.freeAtMs = Math.max(this.freeAtMs, startMs + slotMs());
    await sleepUntil(dueMs);
    return reading;
  }

  /** For a word that needs no read: sent at once, its delay would show whether the agent was still reading. */
  idle(): Promise<void> {
    return sleepUntil(this.freeAtMs);
  }
}
