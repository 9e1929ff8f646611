// From one cell to one value. Each reader is fixed before the first row, so no cell changes how another is read.
import { foldName } from "#core";
import { type DecimalMark, isMissing, numberIn, plainNumber, textOf, yesOrNo } from "../spelling.js";
import type { ColumnMapping } from "./schema.js";

/** A number or a category's index; NaN for a cell that says it is missing, and `UNREADABLE` for any other. */
export type CellReader = (cell: unknown) => number;
export const UNREADABLE = Infinity;

/** How a column writes its numbers. */
export interface NumberStyle {
  decimal?: DecimalMark | undefined;
  /** `false` for a column of quantities, where a stray "N" is not a zero. */
  yesNo?: boolean | undefined;
}

const MAX_REMEMBERED = 4096;
const MAX_REMEMBERED_LENGTH = 200;

/** The same for "1", "1.0" and 1, and for words that differ in case or spacing. */
function keyOf(text: string): string {
  const number = plainNumber(text.replace(",", "."), ".");
  return Number.isNaN(number) ? foldName(text) : String(number);
}

/** Finds a text as it is written, or else by its key. */
function lookUp<T>(entries: [string, T][]): (text: string) => T | undefined {
  if (entries.length === 0) return () => undefined;
  const exact = new Map(entries);
  const loose = new Map(entries.toReversed().map(([text, value]) => [keyOf(text), value]));
  return (text) => (exact.has(text) ? exact.get(text) : loose.get(keyOf(text)));
}

/** Columns of words repeat a few, so each is worked out once. */
function remembering(read: CellReader): CellReader {
  const known = new Map<unknown, number>();
  return (cell) => {
    let value = known.get(cell);
    if (value === undefined) {
      value = read(cell);
      const isSmall =
        typeof cell === "string" ? cell.length < MAX_REMEMBERED_LENGTH : typeof cell !== "object";
      if (isSmall && known.size < MAX_REMEMBERED)
        known.set(typeof cell === "string" ? detached(cell) : cell, value);
    }
    return value;
  };
}

/** A copy to keep. V8 makes a long substring point into its parent, which would hold the whole file in memory. */
export const detached = (text: string): string => (text.length < 13 ? text : ` ${text}`.slice(1));

/** A column's missing codes and recodings, which come before any other reading. */
export class Declared {
  /** The codes that are numbers, which match however the number is written. */
  readonly codes: number[];
  readonly recodesNumbers: boolean;
  private readonly find: (text: string) => string | null | undefined;

  constructor({ missing = [], recode = {} }: ColumnMapping, decimal?: DecimalMark) {
    const codes = missing.map((code) => (typeof code === "number" ? code : numberIn(code.trim(), decimal)));
    this.codes = codes.filter((code) => !Number.isNaN(code));
    this.recodesNumbers = Object.keys(recode).some((text) => !Number.isNaN(numberIn(text)));
    this.find = lookUp<string | null>([
      ...Object.entries(recode),
      ...missing.map((code): [string, null] => [String(code).trim(), null]),
    ]);
  }

  /** The text to read in this one's place; `null` if it is a missing code. */
  translate(text: string): string | null {
    const found = this.find(text);
    return found === undefined ? text : found;
  }
}

export function numberReader(
  mapping: ColumnMapping,
  { decimal = ".", yesNo = true }: NumberStyle,
): CellReader {
  const { scale = 1, offset = 0 } = mapping;
  const declared = new Declared(mapping, decimal);
  const converted = (number: number): number => {
    if (declared.codes.includes(number)) return Number.NaN;
    const value = number * scale + offset;
    return Number.isFinite(value) ? value : UNREADABLE;
  };
  const readWords = remembering((cell) => {
    const written = textOf(cell);
    if (written === undefined) return UNREADABLE;
    const text = declared.translate(written);
    if (text === null || isMissing(text)) return Number.NaN;
    const mark = typeof cell === "string" && text === written ? decimal : ".";
    return converted((yesNo ? yesOrNo(text) : undefined) ?? numberIn(text, mark));
  });
  if (declared.recodesNumbers) return readWords;
  return (cell) => {
    const number =
      typeof cell === "string" ? plainNumber(cell, decimal) : typeof cell === "number" ? cell : Number.NaN;
    return Number.isNaN(number) ? readWords(cell) : converted(number);
  };
}

export function categoryReader(categories: readonly string[], mapping: ColumnMapping): CellReader {
  const declared = new Declared(mapping);
  const indexOf = lookUp(categories.map((category, index) => [category, index]));
  const answerIn = (text: string): number | undefined =>
    yesOrNo(text) ?? (["0", "1"].includes(keyOf(text)) ? Number(keyOf(text)) : undefined);
  const answers = categories.map(yesOrNo);
  // Not so for "F" and "M", where "F" is no answer.
  const isYesNo = answers.includes(0) && answers.includes(1);
  return remembering((cell) => {
    const written = textOf(cell);
    if (written === undefined) return UNREADABLE;
    const text = declared.translate(written);
    if (text === null) return Number.NaN;
    const index = indexOf(text);
    if (index !== undefined) return index;
    const answer = isYesNo ? answerIn(text) : undefined;
    if (answer !== undefined) return answers.indexOf(answer);
    return isMissing(text) ? Number.NaN : UNREADABLE;
  });
}

const NOBODY = /^(na|n\/a|#n\/a|<na>|nan|null|none|\\n|\.)$/i;

/** Whose row it is, or "" for nobody's. The markers are few, since a person's initials may spell one of the others. */
export function personIn(cell: unknown): string {
  const text = textOf(cell) ?? "";
  if (text.length <= 4 && NOBODY.test(text)) return "";
  // A program that met a blank among whole numbers writes the rest as "17.0".
  return text.endsWith(".0") && /^\d+\.0$/.test(text) ? text.slice(0, -2) : text;
}
