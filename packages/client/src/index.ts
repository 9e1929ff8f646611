// `#client`: the analyst's and the operator's client.

export { type RoundsPage, verifyStatement } from "./account.js";
export { connectAnalyst, connectOperator } from "./connect.js";
export type { Balance, Credit, Health, Ledger, OperatorClient, Payment } from "./operator-types.js";
export type { AnalystClient, ClientOptions, OpenOptions, RoundOrder } from "./types.js";
