// What the agent has to sell, and the timed reads of it.
import { foldName, quote } from "#core";
import { type Announcement, lists } from "#protocol";
import { type Tally, tallyColumn, tallyQuestion } from "./answering.js";
import { listedVariables } from "./listing.js";
import { ReadSchedule } from "./schedule.js";
import type { Settings } from "./settings.js";

/** A data source that hangs must not hold a round open for ever. */
const MIN_PATIENCE_MS = 60_000;
/** Shorter overruns are mostly the machine's doing, and no news to a steward. */
const NOTABLE_OVERRUN_MS = 500;

/** Several times what a read takes on one slow core: a fixed part, and a part for each of the k rows or people. */
const DEFAULT_ALLOWANCES = {
  array: { fixedMs: 5, eachMs: 0.0005 },
  records: { fixedMs: 20, eachMs: 0.02 },
  function: { fixedMs: 50, eachMs: 0.01 },
};

export class Holdings {
  private readonly schedule = new ReadSchedule();
  private readonly rowsByColumn = new Map<string, number>();
  private readonly settings: Settings;

  constructor(settings: Settings) {
    this.settings = settings;
  }

  /** Why the round cannot be answered from this data, if it cannot. */
  lack({ question, asked }: Announcement): string | null {
    const { data, offering } = this.settings;
    if (asked === undefined) {
      if (data.has(foldName(question.column))) return null;
      const why = offering ? ", and a column round would publish its count of blanks" : "";
      return `it does not list the column ${quote(question.column)}${why}`;
    }
    if (offering === null) return "it sells only columns";
    const listing = { variables: listedVariables(offering) };
    const missing = asked.question.variables.find((variable) => !lists(listing, variable));
    return missing ? `it does not list the variable ${quote(missing.name)} as the round defines it` : null;
  }

  /** The time set aside for one read. `people` is the listed k. */
  allowanceMs(announcement: Announcement, people: number): number {
    const { fixedMs, eachMs } = DEFAULT_ALLOWANCES[this.kindOf(announcement)];
    const k = announcement.asked
      ? people
      : (this.rowsByColumn.get(foldName(announcement.question.column)) ?? 0);
    return this.settings.readTimeMs ?? fixedMs + eachMs * k;
  }

  private kindOf({ question, asked }: Announcement): keyof typeof DEFAULT_ALLOWANCES {
    if (asked) return "records";
    return typeof this.settings.data.get(foldName(question.column)) === "function" ? "function" : "array";
  }

  /** Only for a round that it does not `lack`. It settles on the schedule, however long the read took. */
  tally(announcement: Announcement, people: number, soldVariance: number | null): Promise<Tally> {
    const windowMs = soldVariance === null ? announcement.bidWindowMs : announcement.deliveryWindowMs;
    return this.schedule.follow({
      allowanceMs: () => this.allowanceMs(announcement, people),
      longestMs: windowMs / 2,
      mayRunOver: this.settings.readTimeMs !== undefined || this.kindOf(announcement) !== "array",
      run: () => within(windowMs, (signal) => this.read(announcement, people, soldVariance, signal)),
      onOverrun: (tookMs) => {
        if (tookMs < NOTABLE_OVERRUN_MS) return;
        this.settings.warn(
          "Reading the data took longer than readTimeMs allows, so this bid's timing says roughly how long. Raise readTimeMs.",
        );
      },
    });
  }

  idle(): Promise<void> {
    return this.schedule.idle();
  }

  private async read(
    announcement: Announcement,
    people: number,
    soldVariance: number | null,
    signal: AbortSignal,
  ): Promise<Tally> {
    const { settings } = this;
    const { asked, question } = announcement;
    if (asked) return tallyQuestion(settings.offering!, { ...announcement, asked }, people, signal);
    const column = foldName(question.column);
    const tally = await tallyColumn(settings, settings.data.get(column)!, question, soldVariance, signal);
    this.rowsByColumn.set(column, tally.rows);
    return tally;
  }
}

async function within<T>(windowMs: number, read: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const patience = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    const fail = (): void => {
      patience.abort(new Error("The data source did not answer in time."));
      reject(patience.signal.reason);
    };
    timer = setTimeout(fail, Math.max(windowMs, MIN_PATIENCE_MS)).unref();
  });
  return Promise.race([read(patience.signal), timeout]).finally(() => clearTimeout(timer));
}
