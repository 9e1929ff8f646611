#!/usr/bin/env node
// Only the command line's grammar is loaded here. Each command loads what it uses when it runs.
import { reportFailure } from "./failure.js";
import { buildProgram } from "./program/index.js";

// A reader that has seen enough, such as `head`, is no error.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

try {
  await buildProgram().parseAsync();
} catch (error) {
  process.exitCode = reportFailure(error, process.argv.includes("--json"));
}
