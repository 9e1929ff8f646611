// `#audit`: rechecking a round from its transcript.
export { auditTranscript, readLines, type VerifyOptions } from "./transcript.js";
export { type Verification, verifyTranscript } from "./verification.js";
export { solveRound } from "./verify-allocation.js";
