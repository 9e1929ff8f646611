/** `noisebid/coordinator`: running and managing a market from a program. */

export type {
  Balance,
  ClientOptions,
  Credit,
  Health,
  Ledger,
  OperatorClient,
  Payment,
  RoundsPage,
} from "#client";
export { connectOperator } from "#client";
export type { Coordinator, CoordinatorOptions } from "#coordinator";
export { startCoordinator } from "#coordinator";
export { NoisebidError } from "#core";
export type { AccountStatement } from "#protocol";
