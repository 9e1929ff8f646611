// `#client`: the analyst's and the operator's client.

export { type RoundsPage, verifyStatement } from "./account.js";
export type { AnalystClient, Ask, AskOptions } from "./analyst-types.js";
export { auditRound } from "./asking.js";
export type { Catalogue } from "./catalogue.js";
export { connectAnalyst, connectOperator } from "./connect.js";
export type { Balance, Credit, Health, Ledger, OperatorClient, Payment } from "./operator-types.js";
export type { ClientOptions, OpenOptions, RoundOrder } from "./types.js";
