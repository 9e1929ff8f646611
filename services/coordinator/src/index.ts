// `#coordinator`: the service, and its state machine for the simulator.

export { startCoordinator } from "./coordinator.js";
export { balancesOf, emptyBook, fold } from "./money/book.js";
export { decodeBook, encodeBook } from "./money/checkpoints.js";
export { decideHolds, decideLimits, decidePayment, decideStrayHold } from "./money/decide.js";
export type { Coordinator, CoordinatorOptions } from "./options.js";
export { awardFor, callFor } from "./round/answers.js";
export { decide } from "./round/decide.js";
export { deriveSeed, openingEvent, quoteFor } from "./round/opening.js";
export { quoteQuestion } from "./round/question-quote.js";
