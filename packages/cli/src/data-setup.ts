// What `provider init`, `relist` and `inspect` share: from flags to a survey, and from a survey to a config.
import { dirname, relative, resolve } from "node:path";
import { DataError } from "#core";
import { type ConfigFile, type DataConfig, surveyRequest, timeRead } from "#provider/config";
import { type Survey, type SurveyRequest, surveyData, withoutPassword } from "#tables";
import { layoutFrom } from "./data-config.js";
import { withProgress } from "./output.js";
import type { DataFlags } from "./program/data-options.js";
import { describeSurvey, reportFindings } from "./survey-text.js";

/** A read may take this many times as long on a busy day, and still show nothing in its timing. */
const READ_TIME_MARGIN = 4;
const READ_TIME_RANGE_MS = { least: 64, most: 2 ** 21 };

export const relativeToConfig =
  (path: string) =>
  (file: string): string =>
    relative(resolve(dirname(path)), resolve(file));

export function surveyWith(
  flags: DataFlags,
  config: DataConfig,
  path: string,
  more: Partial<SurveyRequest> = {},
): Promise<Survey> {
  const request = { ...surveyRequest(config, path), ...more };
  const layout = { ...request.layout, ...layoutFrom(flags) };
  // A whole dictionary is matched against the columns; a config's variables must all be there.
  const mapping = flags.dictionary === undefined ? request.mapping : config.mapping;
  return withProgress((show) =>
    surveyData({ ...request, layout, mapping }, (rows) => show(`Read ${rows.toLocaleString("en-US")} rows`)),
  );
}

type Settled = DataConfig & Pick<ConfigFile, "people" | "readTimeMs">;

/** Shows the steward how the data is read, and gives all that a config saves of it. `rows` is what the operator enrols. */
export async function settle(
  flags: DataFlags & { json?: boolean },
  config: DataConfig,
  path: string,
): Promise<{ settled: Settled; rows: number; survey: Survey }> {
  const survey = await surveyWith(flags, config, path);
  if (!flags.json) console.error(describeSurvey(survey));
  const stop = reportFindings(survey);
  if (stop) throw stop;
  if (survey.people === 0) throw new DataError(survey.path, null, "there is nobody in the data.");

  const mapped = survey.columns.filter(({ kind }) => kind !== "column");
  const fixed: DataConfig = {
    data: { ...config.data, layout: survey.layout },
    ...(mapped.length > 0 && {
      dictionary: config.dictionary!.filter((variable) => mapped.some(({ name }) => name === variable.name)),
      mapping: Object.fromEntries(
        mapped.map(({ name, column }) => [name, { column, ...config.mapping?.[name] }]),
      ),
      person: config.person,
    }),
  };
  // A power of two, since the allowance shows in every bid's timing and should say little of the data's size.
  const roundedMs =
    2 ** Math.ceil(Math.log2(READ_TIME_MARGIN * (await timeRead(fixed, path, survey.layout))));
  const readTimeMs = Math.min(READ_TIME_RANGE_MS.most, Math.max(READ_TIME_RANGE_MS.least, roundedMs));

  const file = withoutPassword(config.data.file);
  if (file !== config.data.file)
    console.error(
      "Warning: the URL's password is not saved. The agent needs PGPASSWORD set, or a --password-file.",
    );
  const people = mapped.length > 0 ? survey.people : undefined;
  return {
    settled: { ...fixed, data: { ...fixed.data, file }, people, readTimeMs },
    rows: people ?? Math.min(...survey.columns.map(({ usable }) => usable)),
    survey,
  };
}

export const configText = (config: ConfigFile): string => `${JSON.stringify(config, null, 2)}\n`;
