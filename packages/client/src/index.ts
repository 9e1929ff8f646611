// `#client`: the analyst's and the operator's client.
export { connectAnalyst, connectOperator } from "./connect.js";
export { entriesOf } from "./ledger.js";
export type { Balance, Ledger, OperatorClient } from "./operator-types.js";
export type { AnalystClient, ClientOptions, OpenOptions, RoundOrder } from "./types.js";
