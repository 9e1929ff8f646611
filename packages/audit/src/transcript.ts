import { createReadStream } from "node:fs";
import { fileError, hasCode, NoisebidError } from "#core";
import type { Supervision } from "#core/solver";
import { canonicalJson, checked, type RoundEvent, roundEvent } from "#protocol";
import type { RoundState } from "#round";
import { expect } from "#round";
import { Audit } from "./audit.js";

export interface VerifyOptions extends Supervision {
  /** The market's public key. Without it, the transcript is checked against the key that it names. */
  coordinator?: string;
}

const MAX_LINE_LENGTH = 64 * 1024;

/** A file's lines. A byte-order mark and Windows line ends are how it was carried, not part of a record. */
export async function* readLines(path: string): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = "";
  try {
    for await (const chunk of createReadStream(path)) {
      const lines = (rest + decoder.decode(chunk, { stream: true })).split(/\r?\n/);
      rest = lines.pop()!;
      yield* lines;
      if (rest.length > MAX_LINE_LENGTH) break;
    }
  } catch (error) {
    throw fileError("read", path, error);
  }
  if (rest !== "") yield rest;
}

function parseLine(line: string): RoundEvent {
  expect(line.length <= MAX_LINE_LENGTH, "it is too long to be a record");
  let value: unknown;
  let canonical: string;
  try {
    value = JSON.parse(line);
    canonical = canonicalJson(value);
  } catch {
    expect(false, "it is not JSON");
  }
  const event = checked(roundEvent, value, "it is not a transcript record");
  // Otherwise a repeated key could show a reader one number and the verifier another.
  expect(canonical === line, "it has been rewritten: it is not in canonical form");
  return event;
}

/** The round's final state, or `VERIFICATION_FAILED` with the first thing wrong and its line. */
export async function auditTranscript(
  lines: AsyncIterable<string> | Iterable<string>,
  options: VerifyOptions = {},
): Promise<RoundState> {
  let audit: Audit | undefined;
  let number = 0;
  for await (const line of lines) {
    number++;
    if (line.trim() === "") continue;
    try {
      const event = parseLine(line);
      if (audit) await audit.add(event);
      else audit = new Audit(event, options.coordinator, options);
    } catch (error) {
      if (!(error instanceof NoisebidError) || hasCode(error, "SOLVER_FAILED")) throw error;
      throw new NoisebidError("VERIFICATION_FAILED", `Line ${number}: ${error.message.replace(/\.?$/, ".")}`);
    }
  }
  expect(audit !== undefined, "The transcript is empty.");
  expect(audit.state.result !== null, `The transcript stops at line ${number}, before the signed result.`);
  return audit.state;
}
