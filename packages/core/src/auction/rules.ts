// What `#core` offers of the auction: its terms and its results, which need no solver.
export { buysFromAll, gainOf, meetsTarget, PRECISION_SLACK, requirement } from "./gain.js";
export { createProblem, type Problem } from "./problem.js";
export {
  type Award,
  type ExactHint,
  type MatrixSolution,
  type Solution,
  summarise,
  toMatrixSolution,
  toSolution,
} from "./solution.js";
export {
  amountSchema,
  censusBidFault,
  costCeiling,
  fixTerms,
  guaranteedSurplus,
  guaranteeSchema,
  levelsSchema,
  MAX_LEVELS,
  participationSchema,
  siteSdSchema,
  type Terms,
  type TermsInput,
  termsInputSchema,
  varianceSchema,
} from "./terms.js";
