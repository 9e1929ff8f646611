import { type Command, Option } from "commander";
import * as flag from "../flags.js";
import { addTermOptions, coordinatorOption, decimalOption, example, jsonOption } from "./options.js";

const siteSdOption = (): Option =>
  new Option("--site-sd <TAU>", "the standard deviation of the sites' true values (default: 0)")
    .argParser(flag.number)
    .helpGroup("Terms:");

export function addAnalysisCommands(program: Command): void {
  addTermOptions(
    program
      .command("solve")
      .description("find the allocation and the VCG payments for a file of bids")
      .argument(
        "<file>",
        "an auction in JSON, or bids in CSV: a row for each provider, a column for each level",
      )
      .addOption(
        new Option("--solver <name>", "noisebid's own solver, or HiGHS to check it")
          .choices(["fast", "highs"])
          .default("fast"),
      )
      .addOption(decimalOption())
      .addOption(jsonOption()),
  )
    .addOption(siteSdOption())
    .addHelpText("after", example("noisebid solve bids.csv --margin 1.5 --budget 200"))
    .action(async (file, flags) => (await import("../commands/solve.js")).solve(file, flags));

  addTermOptions(
    program
      .command("plan")
      .description("see what each accuracy would cost, from bids or an earlier round")
      .argument("<file>", "a file that solve takes, or a transcript")
      .addOption(decimalOption())
      .addOption(jsonOption()),
  )
    .addOption(siteSdOption())
    .addHelpText("after", example("noisebid plan round/transcript.jsonl --margin 0.5 --budget 200"))
    .action(async (file, flags) => (await import("../commands/plan.js")).plan(file, flags));

  program
    .command("verify")
    .description("recheck a round offline from its transcript")
    .argument("<transcript>")
    .addOption(coordinatorOption())
    .addOption(jsonOption())
    .addHelpText("after", example("noisebid verify round/transcript.jsonl"))
    .action(async (file, flags) => (await import("../commands/verify.js")).verify(file, flags));

  program
    .command("report")
    .description("write a round's result as one self-contained HTML page")
    .argument("<transcript>")
    .option("--out <file>", "where to write it (default: report.html beside the transcript)")
    .addOption(coordinatorOption())
    .addOption(jsonOption())
    .addHelpText("after", example("noisebid report round/transcript.jsonl --out weight.html"))
    .action(async (file, flags) => (await import("../commands/report.js")).report(file, flags));
}
