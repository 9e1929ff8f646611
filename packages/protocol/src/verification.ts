import type { Supervision } from "../../core/src/auction/highs-solver.js";
import type { RoundView } from "./fields.js";
import { viewOf } from "./round-view.js";
import { auditTranscript, readLines } from "./transcript.js";

export interface VerifyOptions extends Supervision {
  /** The market's public key. Without it, the transcript is checked against the key that it names. */
  coordinator?: string;
}

export interface Verification {
  /** The public key that signed the round. It proves nothing unless it is the one you trust. */
  coordinator: string;
  round: RoundView;
}

/**
 * Rechecks a round offline from its `transcript.jsonl`: signatures, commitment, bid root, optimality, draw,
 * payments and estimate.
 *
 * @throws NoisebidError `VERIFICATION_FAILED`, naming the first line that is wrong
 */
export async function verifyTranscript(path: string, options: VerifyOptions = {}): Promise<Verification> {
  const state = await auditTranscript(readLines(path), options);
  return { coordinator: state.announcement.market, round: viewOf(state) };
}
