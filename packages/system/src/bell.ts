/** Lets one loop sleep until a timeout or until it is rung. A ring while it is awake ends its next sleep. */
export class Bell {
  private rung = false;
  private wake: (() => void) | null = null;

  ring(): void {
    this.rung = true;
    this.wake?.();
  }

  /** Whether it was rung. */
  async sleep(timeoutMs: number): Promise<boolean> {
    if (!this.rung) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, Math.max(0, timeoutMs));
        this.wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
      this.wake = null;
    }
    const { rung } = this;
    this.rung = false;
    return rung;
  }
}

/** Doubles from 100 ms up to a second, with jitter so that members do not retry in step. */
export const backoffMs = (failures: number): number =>
  Math.min(1000, 50 * 2 ** failures) * (0.75 + Math.random() / 2);
