// `#report`: a round in words, for a terminal or a page.
export { answerOf } from "./answer.js";
export { answerFacts, estimateText } from "./answer-facts.js";
export type { Answer, Contribution } from "./answer-types.js";
export { askCommand, shellWord } from "./command-line.js";
export { contributionNotes, contributionTable } from "./contributions.js";
export { headlineOf, progressOf, targetOf, termFacts } from "./describe-round.js";
export {
  answerCsv,
  differenceTable,
  figureTable,
  finestOf,
  marginText,
  type Table,
  titleOf,
  valueText,
} from "./figures.js";
export { nameList } from "./names.js";
export { planFacts } from "./plan-facts.js";
export type { Plan } from "./plan-types.js";
