import { z } from "zod";
import { count, VERSION } from "./fields.js";

/** One stored message. A commit too large for one is split into parts, and counts only once its last is stored. */
export const logRecord = z.object({
  version: z.literal(VERSION),
  part: count,
  last: z.boolean(),
  events: z.array(z.unknown()),
});

export type LogRecord = z.infer<typeof logRecord>;

export const MAX_RECORD_BYTES = 128 * 1024;

/** A record's events take at most `maxBytes`, unless one alone is larger. */
export function* encodeCommit(events: readonly unknown[], maxBytes = MAX_RECORD_BYTES): Generator<string> {
  const record = (part: number, last: boolean, texts: string[]): string =>
    `{"version":${VERSION},"part":${part},"last":${last},"events":[${texts.join(",")}]}`;
  let part = 0;
  let texts: string[] = [];
  let bytes = 0;
  for (const event of events) {
    const text = JSON.stringify(event);
    const size = Buffer.byteLength(text) + 1;
    if (bytes > 0 && bytes + size > maxBytes) {
      yield record(part++, false, texts);
      texts = [];
      bytes = 0;
    }
    texts.push(text);
    bytes += size;
  }
  yield record(part, true, texts);
}

/** Joins records into commits. A new first part drops whatever a crashed writer left unfinished. */
export class CommitAssembler {
  private parts: unknown[][] = [];

  /** The commit's events once it is whole, and until then none. */
  add({ part, last, events }: LogRecord): unknown[] {
    if (part === 0) this.parts = [];
    this.parts.push(events);
    return last ? this.parts.splice(0).flat() : [];
  }
}
