// The only path from private rows to a number that leaves the agent.

import type { PrivacySpend } from "#core";
import { calibrate, NoisebidError, PrivateMean, SampleMean, secureRandom } from "#core";
import type { Estimate, Question } from "#protocol";
import { isAffordable } from "./bidding.js";
import { forEachValue } from "./data.js";
import type { Settings } from "./settings.js";
import type { DataSource } from "./types.js";

/** Checks the budget and draws the noise in one synchronous step, so the caller can record it before anything else runs. */
export type Release = (committed: PrivacySpend) => Pick<Estimate, "variance" | "value" | "rows" | "loss">;

const tooFewRows = (): NoisebidError =>
  new NoisebidError("INVALID_INPUT", "The data now has too few rows for the level that was sold.");

/** The rows may have changed since the bid, so the noise is calibrated to those read now. */
export async function prepareAnswer(
  settings: Settings,
  source: DataSource,
  question: Question,
  variance: number,
): Promise<Release> {
  if (settings.noise === "none") {
    const { rows, loss } = calibrate("none", question, Infinity, variance)!;
    const sample = new SampleMean(question, rows, secureRandom);
    await forEachValue(source, (value) => sample.add(value));
    if (sample.rows < rows) throw tooFewRows();
    if (rows < settings.minSampleRows)
      throw new NoisebidError("INVALID_INPUT", "The level sold needs a sample below minSampleRows.");
    return () => ({ variance, value: sample.release(), rows, loss });
  }
  const mean = new PrivateMean(question);
  await forEachValue(source, (value) => mean.add(value));
  const loss = calibrate(settings.noise, question, mean.rows, variance)?.loss;
  if (loss === undefined || loss.noise === "none") throw tooFewRows();
  return (committed) => {
    if (!isAffordable(settings, loss, committed)) {
      throw new NoisebidError(
        "BUDGET_EXHAUSTED",
        "The privacy budget no longer covers the level that was sold.",
      );
    }
    return { variance, value: mean.release(loss, secureRandom), rows: mean.rows, loss };
  };
}
