import { type Command, Option } from "commander";
import * as flag from "../flags.js";
import { addClientOptions, example } from "./options.js";

export function addConsoleCommand(program: Command): void {
  addClientOptions(
    program.command("console").description("work in a browser, as an analyst, the operator or a steward"),
  )
    .addOption(new Option("--config <file>", "a provider's config, for its steward's console"))
    .option("--port <N>", "the port on 127.0.0.1 (default: any that is free)", flag.wholeNumber)
    .addHelpText(
      "after",
      example("noisebid console --key analyst.key", "noisebid console --config clinic.json"),
    )
    .action(async (flags, command: Command) => {
      // A key in the environment is no reason to refuse a steward.
      if (flags.config !== undefined && command.getOptionValueSource("key") === "cli")
        command.error("Give --config for a steward's console, or --key for a member's, not both.");
      await (await import("../commands/console.js")).serveConsole(flags);
    });
}
