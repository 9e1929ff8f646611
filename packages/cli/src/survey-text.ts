// A survey of a provider's data, for its steward's own terminal.
import { type DataError, significant } from "#core";
import { type ColumnSurvey, describeLayout, errorOf, type Survey } from "#tables";
import { facts, table } from "./output.js";

const NAMES_SHOWN = 20;

const listed = (names: string[]): string =>
  names.slice(0, NAMES_SHOWN).join(", ") +
  (names.length > NAMES_SHOWN ? `, and ${names.length - NAMES_SHOWN} more` : "");

export const readAs = ({ encoding, layout }: Survey): string =>
  [encoding, describeLayout(layout)].filter(Boolean).join(", ");

function valuesOf({ numbers, categories }: ColumnSurvey): string {
  if (categories)
    return listed(categories.flatMap(({ category, rows }) => (rows > 0 ? `${category} ${rows}` : [])));
  if (!numbers) return "";
  const [low, high, mean] = [numbers.low, numbers.high, numbers.mean].map((value) => significant(value, 6));
  return `${low} to ${high}, mean ${mean}`;
}

export function describeSurvey(survey: Survey): string {
  const { rows, people, columns, unmapped } = survey;
  const lines: [string, string][] = [
    ["Read as", readAs(survey)],
    ["Rows", people === rows ? `${rows}, each counted as one person` : `${rows}, of ${people} people`],
  ];
  if (unmapped.variables.length > 0)
    lines.push(["No column for", `${listed(unmapped.variables)} (name one with --map)`]);
  if (unmapped.columns.length > 0) lines.push(["Not offered", listed(unmapped.columns)]);
  const counts = table(
    ["Offered", "Column", ">Usable", ">Missing", ">Unreadable", ">Clamped", "Values (keep them private)"],
    columns.map((each) => [
      each.name,
      each.column,
      ...[each.usable, each.skipped, each.unreadable].map(String),
      each.numbers?.bounds ? String(each.numbers.outside) : "",
      valuesOf(each),
    ]),
  );
  return `${facts(lines)}\n\n${counts}\n`;
}

/** Prints every finding but the first that stops, and gives that one as an error. */
export function reportFindings({ path, findings }: Survey): DataError | undefined {
  const stop = findings.find(({ stops }) => stops);
  for (const finding of findings) {
    if (finding !== stop)
      console.error(`${finding.stops ? "Error" : "Warning"}: ${errorOf(path, finding).reveal()}`);
  }
  return stop && errorOf(path, stop);
}
