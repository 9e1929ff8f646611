import { type Command, Option } from "commander";
import * as flag from "../flags.js";
import { addMarketOptions, coordinatorOption, decimalOption, example, jsonOption } from "./options.js";

export function addProviderCommands(program: Command): void {
  const provider = program
    .command("provider")
    .description("sell estimates from a data file")
    .helpCommand(false)
    .addHelpText("after", example("noisebid provider run --config clinic.json"));
  const configured = (name: string, description: string): Command =>
    provider
      .command(name)
      .description(description)
      .addOption(
        new Option("--config <file>", "the agent's config").default("provider.json").env("NOISEBID_CONFIG"),
      );

  addMarketOptions(
    configured("init", "write an agent's config, and make its key and its privacy account")
      .requiredOption("--data <file>", "a CSV, TSV, JSON or JSON Lines file, with one row for each person")
      .requiredOption("--column <name>", "a column that may be asked about (repeat for more)", flag.repeated)
      .addOption(decimalOption())
      .addOption(
        new Option("--noise <kind>", "none sells a plain sample, with no privacy")
          .choices(["laplace", "gaussian", "none"])
          .default("laplace"),
      )
      .option("--epsilon <E>", "the privacy budget for this data, for ever", flag.number)
      .option("--delta <D>", "makes the budget (ε, δ); Gaussian noise needs it", flag.number)
      .option(
        "--max-epsilon-per-round <E>",
        "the most that one round may spend (default: all of it)",
        flag.number,
      )
      .addOption(
        new Option("--price-per-epsilon <P>", "your cost for each unit of ε")
          .argParser(flag.number)
          .conflicts("pricePerSample"),
      )
      .option("--price-per-sample <P>", "or your cost for each row used", flag.number)
      .addOption(jsonOption()),
  )
    .addOption(coordinatorOption())
    .addHelpText(
      "after",
      example(
        "noisebid provider init --market market.json --data patients.csv --column age \\",
        "  --epsilon 2 --max-epsilon-per-round 0.5 --price-per-epsilon 40",
      ),
    )
    .action(async (flags) => (await import("../commands/provider-init.js")).init(flags));

  configured("run", "run the agent until it is stopped")
    .addHelpText("after", example("noisebid provider run --config clinic.json"))
    .action(async (flags) => (await import("../commands/provider-run.js")).run(flags));

  configured("status", "show the budget left, the rounds and the earnings")
    .addOption(jsonOption())
    .addHelpText("after", example("noisebid provider status --config clinic.json"))
    .action(async (flags) => (await import("../commands/provider-status.js")).status(flags));

  configured("verify", "recheck your own receipts, awards and statements, offline")
    .option("--transcript <file>", "also hold them against a round's transcript")
    .option("--proof <file>", "where to write the proof of a difference (default: proof-ROUND.json)")
    .addOption(jsonOption())
    .addHelpText("after", example("noisebid provider verify --config clinic.json"))
    .action(async (flags) => (await import("../commands/provider-verify.js")).verify(flags));

  provider
    .command("inspect")
    .description("show how a file is read; nothing leaves this machine")
    .requiredOption("--data <file>", "a CSV, TSV, JSON or JSON Lines file")
    .requiredOption("--column <name>", "the column to read")
    .requiredOption("--bounds <LO,HI>", "the limits to clamp values to", flag.bounds)
    .addOption(decimalOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      example("noisebid provider inspect --data patients.csv --column age --bounds 0,100"),
    )
    .action(async (flags) => (await import("../commands/provider-inspect.js")).inspect(flags));
}
