/** `noisebid/coordinator`: running and managing a market from a program. */
export { NoisebidError } from "../../../packages/core/src/errors.js";
export { connectOperator } from "./client/connect.js";
export type { Balance, ClientOptions, Ledger, OperatorClient } from "./client/types.js";
export { startCoordinator } from "./coordinator.js";
export type { Coordinator, CoordinatorOptions } from "./options.js";
