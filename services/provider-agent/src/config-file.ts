// The file-backed agent: one JSON file, turned into the SDK's options.
import { dirname, resolve } from "node:path";
import { z } from "zod";
import { amountSchema, DataError, dictionarySchema, invalidInput, parse, quote, type Variable } from "#core";
import { label, VERSION } from "#protocol";
import {
  CHECKS,
  errorOf,
  type FixedData,
  isDatabase,
  type Layout,
  layoutSchema,
  missingCodesSchema,
  type Place,
  readJsonFile,
  rowsFromTable,
  type Survey,
  type SurveyRequest,
  surveyData,
  valuesFromTable,
  withoutPassword,
} from "#tables";
import { type Mapping, mappingSchema } from "#tables/mapping";
import { pricePerEpsilon, pricePerSample, priceTable, priceTableSchema } from "./prices.js";
import { commonSettingsShape, parseSettings, type Settings } from "./settings.js";

const text = z.string().min(1);

const configSchema = z.strictObject({
  version: z.literal(VERSION),
  ...commonSettingsShape,
  data: z.strictObject({
    /** Or a postgres:// URL. */
    file: text,
    sheet: text.optional(),
    table: text.optional(),
    query: text.optional(),
    passwordFile: text.optional(),
    /** Sold as they are, in column rounds. */
    columns: z.array(label).optional(),
    /** For each of `columns`. */
    missing: z.record(z.string(), missingCodesSchema).optional(),
    decimal: z.enum([".", ","]).optional(),
    accept: z.array(z.enum(CHECKS)).optional(),
    layout: layoutSchema.optional(),
  }),
  dictionary: dictionarySchema.optional(),
  mapping: mappingSchema.optional(),
  person: text.optional(),
  people: z.int().positive().optional(),
  price: z.union(
    [
      z.strictObject({ perEpsilon: amountSchema }),
      z.strictObject({ perSample: amountSchema }),
      z.strictObject({ table: priceTableSchema }),
    ],
    'must be {"perEpsilon": N}, {"perSample": N} or {"table": [{"variance": V, "cost": N}, …]}, with no negative number',
  ),
});

/** A config as it is written. Its paths are relative to its own folder. */
export type ConfigFile = z.input<typeof configSchema>;
export type Config = z.output<typeof configSchema>;
/** The part of a config that says what data there is. */
export type DataConfig = Pick<Config, "data" | "dictionary" | "mapping" | "person">;

export const UNCAPPED_PRICE =
  "This price does not rise with ε, and one round may spend the whole budget: an analyst could buy all of it for the price of a little. Set budget.maxEpsilonPerRound (--max-epsilon-per-round) well below the budget.";

export const hasUncappedPrice = ({ price, budget }: Config): boolean =>
  !("perEpsilon" in price) &&
  budget !== undefined &&
  (budget.maxEpsilonPerRound ?? Infinity) >= budget.epsilon;

export function parseConfig(json: unknown, path: string): Config {
  const config = parse(configSchema, json, path);
  const { price, noise, budget, data, dictionary = [], mapping = {}, person } = config;
  const refusal = (cause: string): Error => invalidInput(`${path}: ${cause}`);
  if ("perEpsilon" in price && noise === "none")
    throw refusal('with noise "none" there is no ε to price. Use perSample or table.');
  if (!("perEpsilon" in price) && budget && budget.maxEpsilonPerRound === undefined)
    throw refusal("this price does not rise with ε, so the budget needs a maxEpsilonPerRound.");
  if (!data.columns?.length && dictionary.length === 0) throw refusal("list data.columns, or a dictionary.");
  if (data.columns?.length && person !== undefined)
    throw refusal(
      "a column round protects rows and not people, so columns cannot be sold beside a person column.",
    );
  const stray = Object.keys(mapping).find((name) => !dictionary.some((variable) => variable.name === name));
  if (stray !== undefined) throw refusal(`mapping has ${quote(stray)}, which is not in the dictionary.`);
  const unlisted = Object.keys(data.missing ?? {}).find((name) => !data.columns?.includes(name));
  if (unlisted !== undefined)
    throw refusal(`data.missing has ${quote(unlisted)}, which is not in data.columns.`);
  return config;
}

export async function readConfigFile(path: string): Promise<ConfigFile> {
  const json = await readJsonFile(path);
  const { file } = parseConfig(json, path).data;
  if (withoutPassword(file) !== file)
    throw invalidInput(
      `${path}: data.file may not hold a password. Set PGPASSWORD, or name a data.passwordFile.`,
    );
  return json as ConfigFile;
}

const beside = (path: string, relative: string): string => resolve(dirname(path), relative);

const placeOf = ({ file, sheet, table, query, passwordFile }: Config["data"], path: string): Place => ({
  path: file.includes("://") ? file : beside(path, file),
  sheet,
  table,
  query,
  passwordFile: passwordFile && beside(path, passwordFile),
});

const columnsOf = ({
  data: { columns = [], missing = {} },
}: DataConfig): NonNullable<SurveyRequest["columns"]> =>
  columns.map((name) => ({ name, missing: Object.hasOwn(missing, name) ? missing[name] : undefined }));

/** Every variable of a config is offered, whether or not its mapping says anything. */
const fullMapping = ({ dictionary = [], mapping = {} }: DataConfig): Mapping =>
  Object.fromEntries(dictionary.map(({ name }) => [name, { column: name, ...mapping[name] }]));

export function surveyRequest(config: DataConfig, path: string): SurveyRequest {
  const { data, dictionary: variables, person } = config;
  const { layout, decimal, accept } = data;
  const [place, columns, mapping] = [placeOf(data, path), columnsOf(config), fullMapping(config)];
  return { place, columns, variables, mapping, person, layout, decimal, accept };
}

/** What the steward should know of a config's data. It is private. */
export const surveyConfig = async (path: string, onProgress?: (rows: number) => void): Promise<Survey> =>
  surveyData(surveyRequest(parseConfig(await readConfigFile(path), path), path), onProgress);

function fixedData(
  config: DataConfig,
  path: string,
  layout: Layout,
): Record<"columns" | "variables", FixedData> {
  const common = { place: placeOf(config.data, path), layout, decimal: config.data.decimal };
  const codes = Object.fromEntries(columnsOf(config).map(({ name, missing }) => [name, { missing }]));
  return {
    columns: { ...common, mapping: codes },
    variables: { ...common, mapping: fullMapping(config), person: config.person },
  };
}

/** The longest that a round would take to read the data now, in milliseconds. */
export async function timeRead(config: DataConfig, path: string, layout: Layout): Promise<number> {
  const { columns, variables } = fixedData(config, path, layout);
  const asNumbers = columnsOf(config).map(
    ({ name }): Variable => ({ name, kind: "number", low: 0, high: 1 }),
  );
  let longestMs = 0;
  for (const [data, asked] of [
    [columns, asNumbers],
    [variables, config.dictionary ?? []],
  ] as const) {
    const startMs = performance.now();
    if (asked.length > 0) for await (const _ of rowsFromTable(data)(asked));
    longestMs = Math.max(longestMs, performance.now() - startMs);
  }
  return longestMs;
}

export function settingsOf(config: Config, path: string): Settings {
  const {
    version: _,
    data,
    dictionary,
    mapping: _mapping,
    person: _person,
    price,
    stateDir,
    caFile,
    ...shared
  } = config;
  let { layout } = data;
  const fixed = async (): Promise<ReturnType<typeof fixedData>> => {
    layout ??= (await surveyData(surveyRequest(config, path))).layout;
    return fixedData(config, path, layout);
  };
  const onTrouble = (name: string | null): void =>
    settings.warn(
      `${name === null ? "A row is broken, and is left out" : `A value of ${quote(name)} could not be read, and counts as missing`}. "noisebid provider inspect" shows more.`,
    );
  const settings = parseSettings(
    {
      ...shared,
      stateDir: beside(path, stateDir),
      caFile: caFile && beside(path, caFile),
      data: Object.fromEntries(
        columnsOf(config).map(({ name }) => [
          name,
          async () => valuesFromTable((await fixed()).columns, name, onTrouble),
        ]),
      ),
      ...(dictionary?.length && {
        dictionary,
        async *source(variables: readonly Variable[], signal?: AbortSignal) {
          yield* rowsFromTable((await fixed()).variables, onTrouble)(variables, signal);
        },
      }),
      price:
        "table" in price
          ? priceTable(price.table)
          : "perSample" in price
            ? pricePerSample(price.perSample)
            : pricePerEpsilon(price.perEpsilon),
    },
    path,
  );
  return settings;
}

/** It does not touch the data. */
export const readConfig = async (path: string): Promise<Settings> =>
  settingsOf(parseConfig(await readConfigFile(path), path), path);

/** For an agent's start: looks the data over, and fixes its layout if the config has none. The warnings may be logged. */
export async function prepareConfig(path: string): Promise<{ settings: Settings; warnings: string[] }> {
  const config = parseConfig(await readConfigFile(path), path);
  const { data } = config;
  const warnings = hasUncappedPrice(config) ? [UNCAPPED_PRICE] : [];
  try {
    const survey = await surveyData(surveyRequest(config, path));
    const total = survey.findings.find(({ kind }) => kind === "totals");
    if (total && !data.layout) throw errorOf(survey.path, total);
    warnings.push(...survey.findings.map((finding) => errorOf(survey.path, finding).message));
    data.layout ??= survey.layout;
  } catch (error) {
    if (!(error instanceof DataError) || !data.layout) throw error;
    // One person's row must not keep the agent from starting, nor must a database that is down for now.
    if (!isDatabase(data.file)) await timeRead(config, path, data.layout);
    warnings.push(error.message);
  }
  return { settings: settingsOf(config, path), warnings };
}
