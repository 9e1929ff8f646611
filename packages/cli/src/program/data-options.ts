// The flags that say where a provider's rows are, and how to read them.
import { type Command, Option } from "commander";
import * as flag from "../flags.js";
import { type DecimalFlag, decimalOption } from "./options.js";

export interface DataFlags extends DecimalFlag {
  data?: string;
  sheet?: string;
  table?: string;
  query?: string;
  passwordFile?: string;
  dictionary?: string;
  person?: string;
  map?: string[];
  omit?: string[];
  scale?: string[];
  offset?: string[];
  recode?: string[];
  missing?: string[];
  delimiter?: string;
  headerLine?: number;
  headerRows?: number;
  rowNames?: "yes" | "no";
  comments?: "yes" | "no";
  skipRows?: string[];
  accept?: string[];
}

const yesOrNo = (flags: string, description: string): Option =>
  new Option(flags, description).choices(["yes", "no"]);

export function addDataOptions(command: Command, { isRequired }: { isRequired: boolean }): Command {
  return command
    .optionsGroup("Data:")
    .addOption(
      new Option(
        "--data <file>",
        "CSV, TSV, JSON or JSON Lines, gzipped or not; .xlsx; Parquet; or a postgres:// URL",
      ).makeOptionMandatory(isRequired),
    )
    .option("--sheet <name>", "the workbook's sheet")
    .option("--table <name>", "the database's table or view")
    .addOption(new Option("--query <SQL>", "or a SELECT of your own").conflicts("table"))
    .option("--password-file <file>", "holds the database's password (default: PGPASSWORD)")
    .optionsGroup("Mapping (repeat a flag for more):")
    .option("--dictionary <file>", "the market's variables; each is mapped to the column of its name")
    .option("--person <column>", "says whose each row is, where a person can have several")
    .option("--map <variable=column>", "a variable whose column has another name", flag.repeated)
    .option("--omit <variable>", "a variable not to offer", flag.repeated)
    .option("--scale <variable=factor>", "converts a unit, as weight=0.4536 or age=1/12", flag.repeated)
    .option("--offset <variable=N>", "is added after the scale", flag.repeated)
    .option("--recode <variable:yours=category,…>", "as sex:1=male,2=female", flag.repeated)
    .option(
      "--missing <[name=]codes>",
      "values that mean missing, as age=999,-99, or -99 everywhere",
      flag.repeated,
    )
    .option("--accept <check>", "go on despite: codes, totals, bounds, unreadable or repeats", flag.repeated)
    .optionsGroup("Layout, where the guess is wrong or in doubt:")
    .addOption(decimalOption())
    .option("--delimiter <character>", 'what splits the cells; "tab" for a tab')
    .option("--header-line <N>", "the line of the columns' names", flag.wholeNumber)
    .option("--header-rows <N>", "the rows of the header, with its labels or tags", flag.wholeNumber)
    .addOption(yesOrNo("--row-names <answer>", "each row starts with a name that has no heading"))
    .addOption(yesOrNo("--comments <answer>", 'leave out rows that start with "#"'))
    .option(
      "--skip-rows <label>",
      'leave out rows with this label, as "*total" (repeat for more)',
      flag.repeated,
    )
    .optionsGroup("Options:");
}
