// `#report`: a round in words, for a terminal or a page.
export {
  failureOf,
  progressOf,
  resultFacts,
  targetOf,
  termFacts,
  toAccuracy,
  warningsFor,
} from "./describe-round.js";
export { gaussianFootnote, SALE_HEADINGS, saleCells, salesOf } from "./sales.js";
