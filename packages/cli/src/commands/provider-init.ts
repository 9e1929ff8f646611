import { existsSync } from "node:fs";
import { basename, dirname, relative, resolve } from "node:path";
import { invalidInput } from "#core";
import { VERSION } from "#protocol";
import { openStateFolder } from "#provider";
import { settingsFromConfig } from "#provider/config";
import { createFile } from "#system";
import { type Reading, readColumn } from "#tables";
import { locateMarket } from "../market-settings.js";
import { facts, printJson } from "../output.js";
import type { DecimalFlag, JsonFlag, MarketFlags } from "../program/options.js";

interface Flags extends MarketFlags, DecimalFlag, JsonFlag {
  config: string;
  coordinator?: string;
  data: string;
  column: string[];
  noise: string;
  epsilon?: number;
  delta?: number;
  maxEpsilonPerRound?: number;
  pricePerEpsilon?: number;
  pricePerSample?: number;
}

export async function init(flags: Flags): Promise<void> {
  const {
    config: path,
    noise,
    epsilon,
    delta,
    maxEpsilonPerRound = epsilon,
    pricePerEpsilon,
    pricePerSample,
  } = flags;
  if (existsSync(path))
    throw invalidInput(
      `${path} already exists, and was left as it is. Edit it, or choose another path with --config.`,
    );
  if (epsilon === undefined && noise !== "none")
    throw invalidInput("Give the data's privacy budget with --epsilon, such as --epsilon 2.");
  if ((pricePerEpsilon ?? pricePerSample) === undefined)
    throw invalidInput("Give your price with --price-per-epsilon or --price-per-sample.");

  const { folder: _, caFile, ...market } = await locateMarket(flags);
  const fromConfig = (file: string): string => relative(resolve(dirname(path)), resolve(file));
  const config = {
    version: VERSION,
    ...market,
    caFile: caFile && fromConfig(caFile),
    stateDir: `${basename(path, ".json")}-state`,
    data: { file: fromConfig(flags.data), columns: flags.column, decimal: flags.decimal },
    noise,
    budget: epsilon === undefined ? undefined : { epsilon, delta, maxEpsilonPerRound },
    price: pricePerEpsilon === undefined ? { perSample: pricePerSample } : { perEpsilon: pricePerEpsilon },
  };
  const settings = settingsFromConfig(config, path);
  const { rows, decimal } = await survey(flags);
  // Fixed from now on, so that no row can change how another is read.
  config.data.decimal = decimal;
  if (rows === 0)
    throw invalidInput(
      `${flags.data} has no usable value in one of these columns. "noisebid provider inspect" shows how it is read.`,
    );

  const state = await openStateFolder(settings.stateDir);
  await state.close();
  await createFile(path, `${JSON.stringify(config, null, 2)}\n`);
  const { publicKey } = state.key;
  if (flags.json) return printJson({ publicKey, rows, config: path, stateDir: settings.stateDir });
  console.error(
    facts([
      ["Config", path],
      [
        "Keep safe",
        `${relative(".", settings.stateDir)}, which holds your key and the record of privacy spent`,
      ],
      ["Next", `noisebid provider run --config ${path}`],
    ]),
  );
  console.error(`Ask the market's operator to enrol this public key, with --rows ${rows}:`);
  console.log(publicKey);
}

/** The fewest usable rows in any listed column, and the decimal mark if the columns show one and agree on it. */
async function survey({
  data: path,
  column: columns,
  decimal,
}: Flags): Promise<DecimalFlag & { rows: number }> {
  const readings: Reading[] = [];
  let fewestRows = Infinity;
  for (const column of columns) {
    let rows = 0;
    for await (const values of readColumn({ path, column, decimal }, (reading) => readings.push(reading)))
      rows += values.length;
    fewestRows = Math.min(fewestRows, rows);
  }
  const [mark, otherMark] = new Set(readings.flatMap((reading) => reading.decimal ?? []));
  return { rows: fewestRows, decimal: otherMark ? undefined : mark };
}
