import type { Command } from "commander";
import * as flag from "../flags.js";
import {
  addClientOptions,
  addTermOptions,
  example,
  jsonOption,
  populationVarianceOption,
} from "./options.js";

const load = () => import("../commands/round.js");

export const addLiveRoundOptions = (command: Command): Command =>
  command
    .option(
      "--default-penalty <amount>",
      "charged to a provider that is bought and does not deliver",
      flag.number,
    )
    .option("--bid-window <time>", "how long bidding stays open (default: 60s)", flag.durationMs)
    .option("--delivery-window <time>", "how long providers have to deliver (default: 60s)", flag.durationMs)
    .option("--idempotency-key <text>", "opening again with this key gives the same round, not a new one")
    .option("--dry-run", "show the terms and the most that it can cost, and open nothing");

export function addRoundCommands(program: Command): void {
  program
    .command("keygen")
    .description("make a private key, and print the public key for the operator to enrol")
    .argument("<file>", "where to keep the private key")
    .addOption(jsonOption())
    .addHelpText("after", example("noisebid keygen analyst.key"))
    .action(async (file, flags) => (await import("../commands/keygen.js")).keygen(file, flags));

  const round = program
    .command("round")
    .description("open, follow and cancel rounds")
    .helpCommand(false)
    .addHelpText("after", example("noisebid round list --key analyst.key"));
  const subcommand = (usage: string, description: string, sample: string): Command =>
    addClientOptions(round.command(usage).description(description)).addHelpText(
      "after",
      example(`noisebid round ${sample} --key analyst.key`),
    );

  const open = addTermOptions(
    subcommand(
      "open",
      "open a round, after showing the most that it can cost",
      "open --column age --bounds 0,100 --margin 0.5 --budget 200 --watch",
    ),
  )
    .requiredOption("--column <name>", "the column to average")
    .requiredOption("--bounds <LO,HI>", "public limits on a value", flag.bounds)
    .addOption(populationVarianceOption());
  addLiveRoundOptions(open)
    .option("--watch", "follow the round to its end")
    .action(async (flags) => (await load()).open(flags));

  subcommand("list", "list your rounds", "list").action(async (flags) => (await load()).list(flags));
  subcommand("show <round>", "show a round as it stands", "show ROUND").action(async (id, flags) =>
    (await load()).show(id, flags),
  );
  subcommand("watch <round>", "follow a round to its end", "watch ROUND").action(async (id, flags) =>
    (await load()).watch(id, flags),
  );
  subcommand(
    "cancel <round>",
    "cancel a round whose awards are not yet out",
    'cancel ROUND --reason "wrong bounds"',
  )
    .option("--reason <text>", "goes on the record")
    .action(async (id, flags) => (await load()).cancel(id, flags));
  subcommand(
    "transcript <round>",
    "fetch an ended round's signed record",
    "transcript ROUND --out transcript.jsonl",
  )
    .option("--out <file>", "where to write it (default: stdout)")
    .action(async (id, flags) => (await load()).transcript(id, flags));
}
