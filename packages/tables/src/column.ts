import { DataError, foldName, quote } from "#core";
import { ColumnValues } from "./column-values.js";
import { findLayout, likelyHeader, readRows } from "./delimited.js";
import { looksLikeJson, readJsonRows } from "./json-rows.js";
import type { DecimalMark } from "./numbers.js";
import { openTextFile, type TextFile } from "./text-file.js";

export interface ColumnSource {
  path: string;
  column: string;
  /** Settles whether "1,234" is about one or about a thousand, where the file does not. */
  decimal?: DecimalMark | undefined;
}

/** How a file was read. */
export interface Reading {
  format: "json" | "delimited";
  encoding: string;
  delimiter: string | null;
  headerLine: number | null;
  decimal: DecimalMark | null;
  /** Blank, NA and NaN cells. */
  skipped: number;
}

/** Streams a column's numbers in batches, in no particular order, then tells `onRead` how it read them. */
export async function* readColumn(
  source: ColumnSource,
  onRead: (reading: Reading) => void = () => {},
): AsyncGenerator<number[]> {
  const file = await openTextFile(source.path);
  try {
    const values = new ColumnValues(file.path, source.decimal);
    const shape = yield* (looksLikeJson(file) ? fromJson : fromDelimited)(file, source.column, values);
    yield* values.finish(shape.delimiter);
    onRead({ ...shape, encoding: file.encoding(), decimal: values.numbers.mark, skipped: values.skipped });
  } finally {
    await file.close();
  }
}

type Shape = Pick<Reading, "format" | "delimiter" | "headerLine">;

/** The name exactly, or else the one that differs only in case and spacing; −1 if there is none. */
function indexOfName(names: string[], column: string, path: string, line: number): number {
  const indicesWhere = (matches: (name: string) => boolean): number[] =>
    names.flatMap((name, at) => (matches(name) ? at : []));
  const exact = indicesWhere((name) => name === column);
  const found = exact.length > 0 ? exact : indicesWhere((name) => foldName(name) === foldName(column));
  if (found.length > 1)
    throw new DataError(
      path,
      line,
      `${found.length} columns are called ${quote(column)}. Rename all but one.`,
    );
  return found[0] ?? -1;
}

function missingColumn(path: string, column: string, names: string[]): DataError {
  const listed = names.slice(0, 30).map(quote).join(", ") + (names.length > 30 ? ", …" : "");
  const cause = `there is no column ${quote(column)}. Check its name against the file's header.`;
  return new DataError(path, null, cause, names.length > 0 ? `The columns are ${listed}.` : undefined);
}

async function* fromDelimited(
  file: TextFile,
  column: string,
  values: ColumnValues,
): AsyncGenerator<number[], Shape> {
  const layout = findLayout(file, (cells) => cells.some((cell) => foldName(cell) === foldName(column)));
  if (layout === null) throw missingColumn(file.path, column, likelyHeader(file));
  const index = indexOfName(layout.header.cells, column, file.path, layout.header.line);
  let previousLine: number | undefined;
  for await (const rows of readRows(file, layout)) {
    for (const { cells, line } of rows) {
      // In a file of one column, a blank cell is an empty line.
      if (layout.delimiter === null && previousLine !== undefined) values.skipped += line - previousLine - 1;
      previousLine = line;
      values.add(cells[index], line);
    }
    yield values.take();
  }
  return { format: "delimited", delimiter: layout.delimiter, headerLine: layout.header.line };
}

async function* fromJson(
  file: TextFile,
  column: string,
  values: ColumnValues,
): AsyncGenerator<number[], Shape> {
  let firstKeys: string[] | undefined;
  let isFound = false;
  for await (const rows of readJsonRows(file)) {
    for (const { value, line } of rows) {
      const isRow = typeof value === "object" && value !== null && !Array.isArray(value);
      if (!isRow)
        throw new DataError(file.path, line, `each row must be an object, such as {${quote(column)}: 1.5}.`);
      firstKeys ??= Object.keys(value);
      const key = Object.hasOwn(value, column)
        ? column
        : Object.keys(value)[indexOfName(Object.keys(value), column, file.path, line)];
      isFound ||= key !== undefined;
      values.add(key === undefined ? null : (value as Record<string, unknown>)[key], line);
    }
    yield values.take();
  }
  if (!isFound) throw missingColumn(file.path, column, firstKeys ?? []);
  return { format: "json", delimiter: null, headerLine: null };
}
