import type { Analysis, Currency, ExactHint, PrivacyLoss, Question } from "#core";
import type { Reason, Standing } from "#protocol";

export interface Contribution extends Standing {
  /** The level that it was bought at, its share of the answer, and the loss that it reported. */
  variance: number | null;
  weight: number;
  loss: PrivacyLoss | null;
  /** Negative for a penalty. */
  amountMinor: number;
}

export interface Answer extends Omit<Analysis, "weights" | "basis"> {
  round: string;
  /** The question in plain words, and as it was announced; the latter is `null` for a column round. */
  words: string;
  question: Question | null;
  margin: number;
  confidence: number;
  /** What the intervals rest on; `null` where there are no figures. */
  basis: Analysis["basis"] | null;
  /** The heaviest first. In a question round it names everyone invited. */
  providers: Contribution[];
  /** The people, or rows, behind the answer; and those whom the catalogue listed when the round opened. */
  people: { included: number; catalogue: number | null };
  totalPaidMinor: number;
  currency: Currency;
  /** From the client, where the same bids would have been paid clearly less under the exact guarantee. */
  exactHint?: ExactHint;
  warnings: string[];
  /** Why there are no figures, and what to change. */
  failure: Reason | null;
}
