// `#client`: the analyst's and the operator's client.
export { analystOver } from "./analyst.js";
export { connectAnalyst, connectOperator } from "./connect.js";
export { entriesOf, readLedger } from "./ledger.js";
export type { Balance, Ledger, OperatorClient } from "./operator-types.js";
export { Session } from "./session.js";
export type { AnalystClient, ClientOptions, OpenOptions, RoundOrder } from "./types.js";
