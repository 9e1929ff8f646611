import { isSignedByInPool, type Request } from "#protocol";

/** Enough to keep the pool busy while the audit does other work, and few enough that a forgery soon stops it. */
const MOST_UNDER_WAY = 4096;

/** Providers' signatures are most of an audit's work, so they are checked on the other cores while it reads on. */
export class SignatureChecks {
  /** The earliest so far. It is the first of all only once the checks have `settled`. */
  forgery: { line: number; type: string } | null = null;
  /** The line that the audit has come to. */
  line = 0;
  private readonly underWay: Promise<void>[] = [];

  start(message: Request, market: string): void {
    const { line } = this;
    const check = isSignedByInPool(message, message.sender, market).then((isSigned) => {
      if (!isSigned && line < (this.forgery?.line ?? Infinity)) this.forgery = { line, type: message.type };
    });
    this.underWay.push(check);
  }

  get isFull(): boolean {
    return this.underWay.length >= MOST_UNDER_WAY;
  }

  /** Waits for the older checks, and leaves the pool the rest to go on with. */
  async makeRoom(): Promise<void> {
    await Promise.all(this.underWay.splice(0, MOST_UNDER_WAY / 8));
  }

  async settled(): Promise<void> {
    await Promise.all(this.underWay.splice(0));
  }
}
