/** `noisebid/coordinator`: running and managing a market from a program. */

export type { Balance, ClientOptions, Ledger, OperatorClient } from "#client";
export { connectOperator } from "#client";
export type { Coordinator, CoordinatorOptions } from "#coordinator";
export { startCoordinator } from "#coordinator";
export { NoisebidError } from "#core";
