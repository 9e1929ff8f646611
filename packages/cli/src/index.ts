// `#cli`: what the benchmarks, the deployment and the tests borrow from the command.

export { withClient } from "./market-client.js";
export { createMarket } from "./market-folder.js";
export { marketPaths } from "./market-settings.js";
export { buildProgram } from "./program/index.js";
