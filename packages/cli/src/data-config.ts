// From the data flags to the part of a config that they stand for.
import { z } from "zod";
import { didYouMean, findVariable, foldName, invalidInput, parse, quote, type Variable } from "#core";
import type { DataConfig } from "#provider/config";
import { CHECKS, type Layout, layoutSchema, readDictionary } from "#tables";
import { type ColumnMapping, type Mapping, mappingSchema } from "#tables/mapping";
import type { DataFlags } from "./program/data-options.js";
import { withoutUndefined } from "./program/options.js";

type Codes = NonNullable<ColumnMapping["missing"]>;

function split(flag: string, text: string, separator: string, example: string): [string, string] {
  const at = text.indexOf(separator);
  if (at < 1) throw invalidInput(`${flag} must be like ${example}, but is ${quote(text)}.`);
  return [text.slice(0, at).trim(), text.slice(at + 1).trim()];
}

function fraction(flag: string, text: string): number {
  const [above, below = 1, ...more] = text
    .split("/")
    .map((part) => (part.trim() ? Number(part) : Number.NaN));
  if (more.length > 0 || !Number.isFinite(above! / below))
    throw invalidInput(`${flag} needs a number, such as 0.5 or 1/12, but has ${quote(text)}.`);
  return above! / below;
}

const codesIn = (text: string): Codes =>
  text.split(",").map((code) => (/^-?\d+(\.\d+)?$/.test(code.trim()) ? Number(code) : code.trim()));

function variableOf(flag: string, name: string, dictionary: Variable[], kind?: Variable["kind"]): Variable {
  const variable = findVariable(dictionary, name);
  if (dictionary.length === 0) throw invalidInput(`${flag} is for the variables of a --dictionary.`);
  if (!variable) {
    const hint = didYouMean(
      name,
      dictionary.map((each) => each.name),
    );
    throw invalidInput(`${flag}: the dictionary has no variable ${quote(name)}. ${hint}`);
  }
  if (kind && variable.kind !== kind)
    throw invalidInput(`${flag} is for a ${kind}, and ${quote(name)} is a ${variable.kind}.`);
  return variable;
}

function mappingFrom(flags: DataFlags, dictionary: Variable[], earlier: Mapping): Map<string, ColumnMapping> {
  const mapping = new Map(dictionary.map(({ name }) => [name, { ...earlier[name] }]));
  for (const text of flags.map ?? []) {
    const [name, column] = split("--map", text, "=", "age=AGE_YEARS");
    mapping.get(variableOf("--map", name, dictionary).name)!.column = column;
  }
  for (const field of ["scale", "offset"] as const) {
    for (const text of flags[field] ?? []) {
      const [name, value] = split(`--${field}`, text, "=", "weight=0.4536");
      mapping.get(variableOf(`--${field}`, name, dictionary, "number").name)![field] = fraction(
        `--${field}`,
        value,
      );
    }
  }
  for (const text of flags.recode ?? []) {
    const example = "sex:1=male,2=female";
    const [name, pairs] = split("--recode", text, ":", example);
    const variable = variableOf("--recode", name, dictionary);
    const own = mapping.get(variable.name)!;
    // A comma starts the next pair only where one follows, since a category may hold commas.
    for (const pair of pairs.split(/,(?=[^,]*=)/)) {
      const [theirs, ours] = split("--recode", pair, "=", example);
      const isKnown =
        variable.kind === "number"
          ? Number.isFinite(Number(ours))
          : variable.categories.some((category) => foldName(category) === foldName(ours));
      if (!isKnown) {
        const hint =
          variable.kind === "number" ? "It must be a number." : didYouMean(ours, variable.categories);
        throw invalidInput(`--recode: ${quote(variable.name)} cannot be ${quote(ours)}. ${hint}`);
      }
      own.recode = { ...own.recode, [theirs]: ours };
    }
  }
  return mapping;
}

/** Adds the codes to each mapping that they name, by its own name or its column's. */
function declareMissing(flags: DataFlags, mappings: [string, ColumnMapping][]): void {
  for (const text of flags.missing ?? []) {
    const [target, codes] = text.includes("=") ? split("--missing", text, "=", "age=999,-99") : [null, text];
    const named = mappings.filter(
      ([name, { column = name }]) =>
        target === null || [name, column].map(foldName).includes(foldName(target)),
    );
    if (target !== null && named.length === 0) {
      const hint = didYouMean(
        target,
        mappings.map(([name]) => name),
      );
      throw invalidInput(`--missing: no variable or listed column is called ${quote(target)}. ${hint}`);
    }
    for (const [, own] of named) own.missing = [...new Set([...(own.missing ?? []), ...codesIn(codes)])];
  }
}

export function layoutFrom({
  delimiter,
  headerLine,
  headerRows,
  rowNames,
  comments,
  skipRows,
}: DataFlags): Partial<Layout> {
  const given = {
    delimiter: delimiter?.replace(/^(tab|\\t)$/i, "\t"),
    headerLine,
    headerRows,
    rowNames: rowNames && rowNames === "yes",
    comments: comments && comments === "yes",
    skipRows,
  };
  return parse(layoutSchema.partial(), withoutUndefined(given), "the layout");
}

/** Lays the flags over an `earlier` config. `pathOf` turns a path on the command line into one for the config. */
export async function dataConfigFrom(
  flags: DataFlags,
  earlier: DataConfig,
  pathOf: (file: string) => string,
): Promise<DataConfig> {
  const whole =
    flags.dictionary === undefined ? (earlier.dictionary ?? []) : await readDictionary(flags.dictionary);
  const person = flags.person ?? earlier.person;
  if (person !== undefined && whole.length === 0)
    throw invalidInput(
      "--person needs --dictionary: a column round protects rows, and only questions protect people.",
    );
  const omitted = (flags.omit ?? []).map((name) => variableOf("--omit", name, whole));
  const dictionary = whole.filter((variable) => !omitted.includes(variable));
  const mapping = mappingFrom(flags, dictionary, earlier.mapping ?? {});
  const columns = (earlier.data.columns ?? []).map((name): [string, ColumnMapping] => [
    name,
    { missing: earlier.data.missing?.[name] },
  ]);
  declareMissing(flags, [...mapping, ...columns]);
  const missing = columns.flatMap(([name, own]) => (own.missing ? [[name, own.missing] as const] : []));

  const { data, sheet, table, query, passwordFile, decimal } = flags;
  const accept = [
    ...new Set([
      ...(earlier.data.accept ?? []),
      ...(flags.accept ?? []).flatMap((checks) => checks.split(",")),
    ]),
  ];
  // Other data has another sheet, table and layout.
  const kept =
    data === undefined
      ? earlier.data
      : { file: data.includes("://") ? data : pathOf(data), columns: earlier.data.columns };
  return {
    data: {
      ...kept,
      ...((table ?? query) !== undefined && { table, query }),
      ...withoutUndefined({ sheet, passwordFile: passwordFile && pathOf(passwordFile), decimal }),
      missing: missing.length > 0 ? Object.fromEntries(missing) : undefined,
      accept: accept.length > 0 ? parse(z.array(z.enum(CHECKS)), accept, "--accept") : undefined,
    },
    ...(dictionary.length > 0 && {
      dictionary,
      mapping: parse(mappingSchema, Object.fromEntries(mapping), "the mapping"),
      person,
    }),
  };
}
