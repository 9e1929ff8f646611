import { plural, textCell, type Variable } from "#core";
import { nameList } from "#report";
import { readDictionary } from "#tables";
import { withClient } from "../market-client.js";
import { printJson, table } from "../output.js";
import type { ClientFlags } from "../program/options.js";

export const valuesOf = (variable: Variable): string =>
  variable.kind === "number"
    ? `${variable.low} to ${variable.high}${variable.unit ? ` ${variable.unit}` : ""}`
    : variable.categories.join(" | ");

export const NO_DICTIONARY =
  'The market has no dictionary yet. The operator sets one with "noisebid dictionary set FILE".';

function dictionaryCsv(variables: Variable[]): string {
  const text = (value = ""): string => value && textCell(value);
  const rows = variables.map((variable) => {
    const values =
      variable.kind === "number"
        ? [text(variable.unit), variable.low, variable.high, ""]
        : ["", "", "", text(variable.categories.join("|"))];
    return [text(variable.name), variable.kind, ...values, text(variable.label)].join(",");
  });
  return ["name,kind,unit,low,high,categories,label", ...rows, ""].join("\r\n");
}

export const show = (flags: ClientFlags & { csv?: boolean }): Promise<void> =>
  withClient(flags, async (client) => {
    const variables = await client.dictionary();
    if (flags.json) return printJson({ variables });
    if (flags.csv) return void process.stdout.write(dictionaryCsv(variables));
    const rows = variables.map((variable) => [variable.name, variable.label ?? "", valuesOf(variable)]);
    console.log(rows.length > 0 ? table(["Variable", "Label", "Values"], rows) : NO_DICTIONARY);
  });

export async function set(path: string, flags: ClientFlags): Promise<void> {
  const variables = await readDictionary(path);
  await withClient(flags, async (client) => {
    await client.setDictionary(variables);
    const outdated = (await client.catalogue()).providers.filter((provider) => provider.outdated.length > 0);
    if (flags.json)
      return printJson({
        variables,
        outdated: outdated.map(({ key, name, outdated }) => ({ key, name, variables: outdated })),
      });
    console.log(
      `The dictionary now has ${plural(variables.length, "variable")}. Give providers this file to set up from.`,
    );
    if (outdated.length > 0)
      console.log(
        `Warning: ${nameList(outdated)} mapped variables that are gone, or whose unit or categories have changed. They are not asked about those until they map them again.`,
      );
  });
}
