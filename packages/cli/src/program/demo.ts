import { type Command, Option } from "commander";
import * as flag from "../flags.js";
import {
  addTermOptions,
  decimalOption,
  example,
  jsonOption,
  natsServerOption,
  populationVarianceOption,
} from "./options.js";

export function addDemoCommand(program: Command): void {
  addTermOptions(
    program
      .command("demo")
      .description("run a whole round on this machine, on sample data or your own")
      .option("--data <file>", "a CSV, TSV, JSON or JSON Lines file (default: the Rio 2016 athletes)")
      .option("--column <name>", "the column to average")
      .option("--bounds <LO,HI>", "public limits on a value", flag.bounds)
      .addOption(populationVarianceOption())
      .addOption(decimalOption())
      .option(
        "--site <column>",
        "make a provider of each value of this column (default: deal rows at random)",
      )
      .option("--by <column>", "also ask for the mean in each of this column's groups")
      .option(
        "--providers <N>",
        "how many agents share the rows (default: 8); with --site, the N largest sites",
        flag.wholeNumber,
      )
      .addOption(
        new Option("--noise <kind>", "the noise that they add")
          .choices(["laplace", "gaussian"])
          .default("laplace"),
      )
      .option("--out <folder>", "write transcript.jsonl, report.html and answer.csv here")
      .option("--stay", "leave the market running, and print questions to ask it")
      .option("--console", "stay, and open the web console on the market as its operator")
      .addOption(natsServerOption())
      .addOption(jsonOption()),
  )
    .addHelpText(
      "after",
      example("noisebid demo --data people.csv --column age --bounds 0,100 --site clinic --by sex --stay"),
    )
    .action(async (flags) => (await import("../commands/demo.js")).demo(flags));
}
