// The file-backed agent: one JSON file, turned into the SDK's options.
import { dirname, resolve } from "node:path";
import { z } from "zod";
import { amountSchema, invalidInput, parse } from "#core";
import { label, VERSION } from "#protocol";
import { readColumn, readJsonFile } from "#tables";
import { pricePerEpsilon, pricePerSample, priceTable, priceTableSchema } from "./prices.js";
import { commonSettingsShape, parseSettings, type Settings } from "./settings.js";

const configSchema = z.strictObject({
  version: z.literal(VERSION),
  ...commonSettingsShape,
  data: z.strictObject({
    file: z.string().min(1),
    columns: z.array(label).min(1),
    decimal: z.enum([".", ","]).optional(),
  }),
  price: z.union(
    [
      z.strictObject({ perEpsilon: amountSchema }),
      z.strictObject({ perSample: amountSchema }),
      z.strictObject({ table: priceTableSchema }),
    ],
    'must be {"perEpsilon": N}, {"perSample": N} or {"table": [{"variance": V, "cost": N}, …]}, with no negative number',
  ),
});

/** Paths in a config are relative to the config's own folder. */
export function settingsFromConfig(config: unknown, path: string): Settings {
  const { version: _, data, price, stateDir, caFile, ...shared } = parse(configSchema, config, path);
  if ("perEpsilon" in price && shared.noise === "none")
    throw invalidInput(`${path}: with noise "none" there is no ε to price. Use perSample or table.`);
  if (!("perEpsilon" in price) && shared.budget && shared.budget.maxEpsilonPerRound === undefined) {
    throw invalidInput(`${path}: this price does not rise with ε, so the budget needs a maxEpsilonPerRound.`);
  }
  const beside = (relative: string): string => resolve(dirname(path), relative);
  const options = {
    ...shared,
    stateDir: beside(stateDir),
    caFile: caFile && beside(caFile),
    data: Object.fromEntries(
      data.columns.map((column) => [
        column,
        () => readColumn({ path: beside(data.file), column, decimal: data.decimal }),
      ]),
    ),
    price:
      "table" in price
        ? priceTable(price.table)
        : "perSample" in price
          ? pricePerSample(price.perSample)
          : pricePerEpsilon(price.perEpsilon),
  };
  return parseSettings(options, path);
}

export const readConfig = async (path: string): Promise<Settings> =>
  settingsFromConfig(await readJsonFile(path), path);
