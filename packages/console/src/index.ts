// `#console`: the market in a browser, served on loopback.
export { type ConsoleOptions, startConsole } from "./member-console.js";
export type { RunningConsole } from "./server.js";
export { startStewardConsole } from "./steward/console.js";
