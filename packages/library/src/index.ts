/** `noisebid`: solving auctions, buying estimates and auditing rounds. */
export { connectAnalyst } from "../../../services/coordinator/src/client/connect.js";
export type {
  AnalystClient,
  ClientOptions,
  OpenOptions,
  RoundOrder,
} from "../../../services/coordinator/src/client/types.js";
export type { Auction, Bid } from "../../core/src/auction/auction.js";
export type { Award, MatrixSolution, Solution } from "../../core/src/auction/solution.js";
export { type SolveOptions, solve, solveMatrix } from "../../core/src/auction/solve.js";
export type { TermsInput as Terms } from "../../core/src/auction/terms.js";
export { type ErrorCode, NoisebidError } from "../../core/src/errors.js";
export type { Quote, RoundResult, RoundView } from "../../protocol/src/fields.js";
export { type Verification, type VerifyOptions, verifyTranscript } from "../../protocol/src/verification.js";
