// CSV and its relatives: finds the delimiter and the header, then streams rows that all have the header's shape.
import { type CsvError, Parser } from "csv-parse";
import { parse } from "csv-parse/sync";
import { DataError } from "#core";
import { countLineBreaks, type TextFile } from "./text-file.js";

const DELIMITERS = [",", ";", "\t", "|"];
const SUMMARY_LABEL = /^((grand )?totals?|sum|mean|average):?$/i;
const MAX_FOOTER_ROWS = 4;
const MAX_HEADER_LINE = 50;
export const MAX_ROW_LENGTH = 2 ** 20;

/** Stands for the delimiter in a file of one column, where a comma is part of the value. */
const NO_DELIMITER = "\0";

export interface Row {
  line: number;
  cells: string[];
}

export interface Layout {
  /** `null` for a file of one column. */
  delimiter: string | null;
  header: Row;
}

const filledCount = ({ cells }: Row): number => cells.filter((cell) => cell !== "").length;

export const filledWidth = ({ cells }: Row): number => cells.findLastIndex((cell) => cell !== "") + 1;

/** Each line is read alone, so that a stray quote in a title cannot swallow the header. */
function topRows(head: string, delimiter: string): Row[] {
  const lines = head.split("\n", 2 * MAX_HEADER_LINE);
  return lines.slice(0, MAX_HEADER_LINE).flatMap((_, at) => {
    try {
      const [cells = []] = parse(lines.slice(at).join("\n"), {
        delimiter,
        trim: true,
        to: 1,
        record_delimiter: "\n",
      });
      return cells.some((cell) => cell !== "") ? [{ line: at + 1, cells }] : [];
    } catch {
      return [];
    }
  });
}

/** The first row that `isHeader` accepts, under the delimiter that gives it the most cells. */
export function findLayout({ head }: TextFile, isHeader: (cells: string[]) => boolean): Layout | null {
  const declared = /^"?sep=(.)"?[,;\t]*\n/i.exec(head)?.[1];
  let best: Layout | null = null;
  for (const delimiter of declared ? [declared] : DELIMITERS) {
    const rows = topRows(head, delimiter).slice(declared ? 1 : 0);
    // A title may repeat a column's name; the header under it is then the wider row.
    const isTitle = (row: Row, next?: Row): boolean =>
      next !== undefined &&
      isHeader(next.cells) &&
      (filledCount(row) === 1 || filledWidth(row) < filledWidth(next));
    const header = rows.find((row, at) => isHeader(row.cells) && !isTitle(row, rows[at + 1]));
    if (header && header.cells.length > (best?.header.cells.length ?? 0)) {
      best = { delimiter: header.cells.length > 1 ? delimiter : null, header };
    }
  }
  return best;
}

/** For a message: the cells of the fullest row at the top, which is probably the header. */
export function likelyHeader({ head }: TextFile): string[] {
  const rows = DELIMITERS.flatMap((delimiter) => topRows(head, delimiter).slice(0, 5));
  const most = Math.max(...rows.map(filledCount));
  return rows.find((row) => filledCount(row) === most)?.cells ?? [];
}

/** Keeps rows in a list, since passing each through a stream would take most of the time. */
class RowCollector extends Parser {
  readonly rows: string[][] = [];

  override push(row: string[] | null): boolean {
    if (row) this.rows.push(row);
    return true;
  }

  /** Resolves with the parser's error, if there is one. `null` ends the input. */
  feed(text: string | null): Promise<CsvError | null> {
    return new Promise((resolve) => {
      const done = (error?: Error | null): void => resolve((error as CsvError | undefined) ?? null);
      if (text === null) this.end(done);
      else this.write(text, done);
    });
  }
}

const CSV_FAULTS: Record<string, string> = {
  CSV_QUOTE_NOT_CLOSED: "a quote opens here and never closes.",
  CSV_MAX_RECORD_SIZE: "the row is longer than 1 MiB; a quote may have been left open.",
};
const MISPLACED_QUOTE =
  'a quote is out of place. Put the whole cell in quotes, and double each quote inside it ("").';

/** The rows under the header, in batches, without the empty ones. */
export async function* readRows(file: TextFile, { delimiter, header }: Layout): AsyncGenerator<Row[]> {
  const parser = new RowCollector({
    delimiter: delimiter ?? NO_DELIMITER,
    record_delimiter: "\n",
    trim: true,
    relax_column_count: true,
    max_record_size: MAX_ROW_LENGTH,
  });
  parser.on("error", () => {});
  const requireShape = shapeCheck(file.path, header);
  let line = header.line;
  const summaries = new SummaryWatch();

  const rowsOf = async (text: string | null): Promise<Row[]> => {
    const fault = await parser.feed(text);
    const rows: Row[] = [];
    for (const cells of parser.rows.splice(0)) {
      const row = { line, cells };
      line++;
      for (const cell of cells) line += countLineBreaks(cell);
      if (row.line === header.line || cells.every((cell) => cell === "")) continue;
      requireShape(row);
      rows.push(row);
      summaries.see(row);
    }
    if (fault) throw new DataError(file.path, line, CSV_FAULTS[fault.code] ?? MISPLACED_QUOTE);
    return rows;
  };

  let linesAbove = header.line - 1;
  for await (const chunk of file.chunks) {
    let start = 0;
    for (; linesAbove > 0; linesAbove--) start = chunk.indexOf("\n", start) + 1;
    yield await rowsOf(chunk.slice(start));
  }
  yield await rowsOf(null);
  const summaryLine = summaries.suspectLine();
  if (summaryLine !== null)
    throw new DataError(file.path, summaryLine, "the row looks like a total, not like data. Remove it.");
}

/** A label such as "Total" marks a summary only at the foot of the table; higher up, it is a category like any other. */
class SummaryWatch {
  private firstLine: number | null = null;
  private rowsSince = 0;

  see({ line, cells }: Row): void {
    if (this.firstLine !== null) this.rowsSince++;
    else if (SUMMARY_LABEL.test(cells.find(Boolean)!)) this.firstLine = line;
  }

  suspectLine(): number | null {
    return this.rowsSince < MAX_FOOTER_ROWS ? this.firstLine : null;
  }
}

/** A row with a cell too many or too few has shifted, and its values would land in the wrong columns. */
function shapeCheck(path: string, header: Row): (row: Row) => void {
  const named = filledWidth(header);
  let width: number | undefined;
  return ({ line, cells }) => {
    // Some programs end every row, or just the header, with a delimiter.
    const isPadded = cells.length >= named && cells.slice(header.cells.length).every((cell) => cell === "");
    width ??= isPadded ? cells.length : header.cells.length;
    if (cells.length === width && isPadded) return;
    const expected =
      cells.length === width || width === header.cells.length
        ? `the header has ${header.cells.length}`
        : `earlier rows have ${width}`;
    const hint = cells.length > named ? " A value that holds the delimiter must be in quotes." : "";
    throw new DataError(
      path,
      line,
      `the row has ${cells.length} ${cells.length === 1 ? "cell" : "cells"}, but ${expected}.${hint}`,
    );
  };
}
