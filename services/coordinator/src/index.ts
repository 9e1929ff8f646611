// `#coordinator`: the service, and its state machine for the simulator.

export { startCoordinator } from "./coordinator.js";
export type { Coordinator, CoordinatorOptions } from "./options.js";
export { awardFor } from "./round/answers.js";
export { decide } from "./round/decide.js";
export { deriveSeed, openingEvent, quoteFor } from "./round/opening.js";
