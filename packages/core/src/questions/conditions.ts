// A condition such as "age >= 60" or "sex in female,male": reading it, checking it and writing it.
import { z } from "zod";
import { invalidInput } from "../errors/errors.js";
import { foldName, quote } from "../errors/text.js";
import {
  boundSchema,
  categorySchema,
  listOf,
  MAX_CATEGORIES,
  requireVariable,
  variableNameSchema,
} from "./dictionary.js";
import { didYouMean } from "./spelling.js";
import type { CategoryVariable, Variable } from "./variable.js";

/** Each listed number costs a pass over the rows. */
const MAX_LISTED_NUMBERS = 16;

export const conditionSchema = z.strictObject({
  variable: variableNameSchema,
  operator: z.enum(["=", "!=", "<", "<=", ">", ">=", "in"]),
  /** Numbers, or categories by name. Only `in` has more than one. */
  values: listOf(z.union([boundSchema, categorySchema]), MAX_CATEGORIES, "values"),
});

export type Condition = z.infer<typeof conditionSchema>;

/** Whether an operator passes what is below, equal to and above its value. */
export const PASSES: Record<Condition["operator"], [below: number, equal: number, above: number]> = {
  "=": [0, 1, 0],
  in: [0, 1, 0],
  "!=": [1, 0, 1],
  "<": [1, 0, 0],
  "<=": [1, 1, 0],
  ">": [0, 0, 1],
  ">=": [0, 1, 1],
};

/** The categories that pass every condition on their variable. */
export function passingCategories(variable: CategoryVariable, where: readonly Condition[]): string[] {
  const own = where.filter((condition) => condition.variable === variable.name);
  return variable.categories.filter((category) =>
    own.every(({ operator, values }) => values.includes(category) !== (operator === "!=")),
  );
}

/** What is wrong with a condition on this variable, if anything. */
export function conditionFault({ operator, values }: Condition, variable: Variable): string | null {
  const name = quote(variable.name);
  if (values.length === 0 || (operator !== "in" && values.length > 1)) {
    return `A condition on ${name} takes one value, or several after "in".`;
  }
  if (variable.kind === "category") {
    if (/[<>]/.test(operator)) return `${name} has categories, so compare it with =, != or in.`;
    const stray = values.find((value) => typeof value !== "string" || !variable.categories.includes(value));
    if (stray === undefined) return null;
    return `${name} has no category ${quote(`${stray}`)}. ${didYouMean(`${stray}`, variable.categories)}`;
  }
  if (values.length > MAX_LISTED_NUMBERS) return `A condition lists at most ${MAX_LISTED_NUMBERS} numbers.`;
  const { low, high, unit } = variable;
  const stray = values.find((value) => typeof value !== "number" || value < low || value > high);
  if (stray === undefined) return null;
  return `${name} is a number from ${low} to ${high}${unit ? ` ${unit}` : ""}, and ${quote(`${stray}`)} is not.`;
}

const OPERATOR = /[<>!=]=|[<>=]|(?<=\s)in(?=\s)/gi;
/** As in CSV, double quotes protect a comma, and two of them stand for one. */
const LIST_ITEM = /(?:^|,)(\s*"(?:[^"]|"")*"\s*(?=,|$)|[^,]*)/g;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** What cannot be read stays as it was written, for `conditionFault` to name. */
function readValues(written: readonly string[], variable: Variable): (string | number)[] {
  const categories = variable.kind === "category" ? variable.categories : [];
  const spelling = new Map(categories.map((category) => [foldName(category), category]));
  return written.map((text) => {
    const bare = /^(["']).*\1$/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text;
    if (variable.kind === "number") return DECIMAL.test(bare) ? Number(bare) : bare;
    return spelling.get(foldName(bare)) ?? spelling.get(foldName(text)) ?? bare;
  });
}

export function parseCondition(text: string, dictionary: readonly Variable[]): Condition {
  // A name may hold the word "in", and a category any operator, so the split is the one after a known name.
  const splits = [...text.slice(0, 100).matchAll(OPERATOR)];
  const names = new Set(dictionary.map(({ name }) => foldName(name)));
  const split =
    splits.findLast(({ index }) => names.has(foldName(text.slice(0, index)))) ??
    splits.find(([operator]) => operator.toLowerCase() !== "in") ??
    splits[0];
  const rest = split ? text.slice(split.index + split[0].length).trim() : "";
  if (!split || split.index === 0 || rest === "") {
    throw invalidInput(
      `${quote(text)} is not a condition. Write one such as "age >= 60" or "sex in female,male", in quotes.`,
    );
  }
  const variable = requireVariable(dictionary, text.slice(0, split.index).trim());
  const operator = split[0].toLowerCase().replace("==", "=") as Condition["operator"];
  const written = operator === "in" ? [...rest.matchAll(LIST_ITEM)].map((item) => item[1]!.trim()) : [rest];
  if (written.length > MAX_CATEGORIES)
    throw invalidInput(`A condition lists at most ${MAX_CATEGORIES} values.`);
  const values = [...new Set(readValues(written, variable))];
  const condition = { variable: variable.name, operator, values };
  const fault = conditionFault(condition, variable);
  if (fault) throw invalidInput(fault);
  return condition;
}

/** The text that `parseCondition` reads back. */
export function formatCondition({ variable, operator, values }: Condition): string {
  const written = values
    .map(String)
    .map((text) => (/[,"]|^'/.test(text) ? `"${text.replaceAll('"', '""')}"` : text));
  return `${variable} ${operator} ${written.join(",")}`;
}
