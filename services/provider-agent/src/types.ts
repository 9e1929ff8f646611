import type { Currency } from "#core";
import type { BrokerOptions } from "#transport";

/** `true` and `false` count as 1 and 0. `null`, `undefined` and NaN are skipped. */
export type Value = number | bigint | boolean | null | undefined;

/** A stream may yield values one by one, or in arrays, which is faster. */
export type Values = Iterable<Value> | AsyncIterable<Value | readonly Value[]>;

/** One value for each person. A function is called when the agent bids, and again if it is bought. */
export type DataSource = (ArrayLike<Value> & Iterable<Value>) | (() => Values | Promise<Values>);

/** What selling one level would take. Nothing in it depends on the data's values. */
export interface Level {
  column: string;
  /** The estimate's total variance: sampling plus noise. */
  variance: number;
  /** The privacy loss: pure ε for Laplace noise, ε at the budget's δ for Gaussian, and Infinity for none. */
  epsilon: number;
  /** The zCDP loss, for Gaussian noise. */
  rho: number | null;
  /** The rows that would be used. */
  rows: number;
}

/** The true cost of a level, in the market's currency, or `null` not to offer it. Honest costs earn the most. */
export type Price = (level: Level) => number | null;

export interface PrivacyBudget {
  /** The most that all answers together may reveal, for ever. */
  epsilon: number;
  /** With a δ the budget is (ε, δ), which Gaussian noise needs. By default 0. */
  delta?: number;
  /** By default, `epsilon`. */
  maxEpsilonPerRound?: number;
}

export interface ProviderOptions extends BrokerOptions {
  /** The market's public key. Nothing is believed that it did not sign. */
  coordinator: string;
  /** Holds the provider's key and its privacy account. Made on first use; one for each data set. */
  stateDir: string;
  /** The columns that may be asked about. Rounds on any other are declined. */
  data: Record<string, DataSource>;
  price: Price;
  /** By default `laplace`. `none` sells the mean of a random sample, and gives its rows no privacy. */
  noise?: "laplace" | "gaussian" | "none";
  /** Required, unless `noise` is `none`. */
  budget?: PrivacyBudget;
  /** With `noise: "none"`, levels that need fewer rows than this are not offered. By default 10. */
  minSampleRows?: number;
  /** Bids even where the terms could pay less than the cost. By default such rounds are declined. */
  acceptLosses?: boolean;
  /** Declines rounds that charge more than this for failing to deliver. By default 1,000. */
  maxDefaultPenalty?: number;
}

export interface RoundRecord {
  round: string;
  column: string;
  openedAtMs: number;
  /** `absent` means that the bid was not taken into the round. */
  outcome: "open" | "paid" | "defaulted" | "cancelled" | "absent";
  /** The level sold, if any. */
  variance: number | null;
  /** The privacy charged: 0 if there was no answer, and `null` for an answer with no bound. */
  epsilon: number | null;
  /** Negative for a penalty. */
  amountMinor: number;
  currency: Currency;
}

export interface ProviderStatus {
  publicKey: string;
  /** In ε at the budget's δ. `null` for a provider that adds no noise. */
  budget: { epsilon: number; delta: number; spent: number; reserved: number; left: number } | null;
  earnings: { amountMinor: number; currency: Currency }[];
  /** Every round bid in, oldest first. */
  rounds: RoundRecord[];
}

export interface ProviderEvents {
  /** A coordinator has answered, for the first time or after a break. */
  connected: Record<never, never>;
  disconnected: { reason: string };
  bid: { round: string; column: string; levels: number[]; costs: (number | null)[] };
  declined: { round: string; reason: string };
  /** `variance` is `null` if the provider was not bought. */
  awarded: { round: string; variance: number | null; paymentMinor: number; currency: Currency };
  /** The budget is charged and the answer is on disk. It is sent next. */
  answered: { round: string; variance: number; epsilon: number | null };
  ended: RoundRecord;
  /** The coordinator, or someone posing as it, sent something that failed a check. */
  refused: { round: string | null; reason: string };
  /** Something failed, such as the data source. The agent carries on. */
  problem: { round: string | null; error: unknown };
}

export interface Provider {
  /** Give this to the market's operator, who enrols it. */
  readonly publicKey: string;
  on<Name extends keyof ProviderEvents>(name: Name, listener: (event: ProviderEvents[Name]) => void): this;
  off<Name extends keyof ProviderEvents>(name: Name, listener: (event: ProviderEvents[Name]) => void): this;
  status(): ProviderStatus;
  /** Takes no new rounds, gives open ones `drainMs` (by default 5,000) to end, and stops. The next start resumes the rest. */
  close(options?: { drainMs?: number }): Promise<void>;
  /** Resolves once the agent has stopped. It rejects if the agent stopped because it could not write its state. */
  readonly closed: Promise<void>;
}
