// What `#core` offers of the auction: its terms and its results, which need no solver.
export { createProblem, type Problem } from "./problem.js";
export {
  type Award,
  type MatrixSolution,
  type Solution,
  summarise,
  toMatrixSolution,
  toSolution,
} from "./solution.js";
export {
  amountSchema,
  costCeiling,
  fixTerms,
  guaranteedSurplus,
  guaranteeSchema,
  levelsSchema,
  MAX_LEVELS,
  meetsTarget,
  PRECISION_SLACK,
  participationSchema,
  type Terms,
  type TermsInput,
  termsInputSchema,
  varianceSchema,
} from "./terms.js";
