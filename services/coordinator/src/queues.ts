import { inTurns, type Pausable } from "#core";

/** Runs tasks one at a time, in order. */
export class SerialQueue {
  length = 0;
  private tail: Promise<unknown> = Promise.resolve();

  run<T>(task: () => Promise<T>): Promise<T> {
    this.length++;
    const running = this.tail.then(task).finally(() => this.length--);
    this.tail = running.catch(() => {});
    return running;
  }
}

/** Each caller gets the result of a run that began after its call, and callers who wait together share one. */
export function coalesce<T>(task: () => Promise<T>, queue = new SerialQueue()): () => Promise<T> {
  let waiting: Promise<T> | null = null;
  return () => {
    waiting ??= queue.run(() => {
      waiting = null;
      return task();
    });
    return waiting;
  };
}

/** Runs pausable tasks one at a time, in order. A task that finds none before it starts at once. */
export class TurnQueue {
  private readonly tasks: Pausable<void>[] = [];

  run<T>(work: Pausable<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.tasks.push(settling(work, resolve, reject)) === 1) void inTurns(this.drain());
    });
  }

  /** Resolves when every task queued so far has run. */
  reached(): Promise<void> {
    return this.run((function* () {})());
  }

  private *drain(): Pausable<void> {
    for (;;) {
      yield* this.tasks[0]!;
      this.tasks.shift();
      if (this.tasks.length === 0) return;
      yield;
    }
  }
}

function* settling<T>(
  work: Pausable<T>,
  resolve: (result: T) => void,
  reject: (error: unknown) => void,
): Pausable<void> {
  try {
    resolve(yield* work);
  } catch (error) {
    reject(error);
  }
}

const SLICE_MS = 8;

/**
 * Runs synchronous jobs in order, a few milliseconds at a time. A burst of messages then waits here, where it
 * is counted, and not in the socket, where it would hold up the log's acknowledgements and the heartbeats.
 */
export class WorkQueue {
  private jobs: (() => void)[] = [];
  private done = 0;

  get length(): number {
    return this.jobs.length - this.done;
  }

  push(job: () => void): void {
    if (this.jobs.push(job) === 1) setImmediate(() => this.runSlice());
  }

  /** Resolves when every job queued so far has run. */
  reached(): Promise<void> {
    return new Promise((resolve) => this.push(resolve));
  }

  private runSlice(): void {
    const until = performance.now() + SLICE_MS;
    while (this.length > 0 && performance.now() < until) this.jobs[this.done++]!();
    if (this.done >= this.length) {
      this.jobs = this.jobs.slice(this.done);
      this.done = 0;
    }
    if (this.length > 0) setImmediate(() => this.runSlice());
  }
}
