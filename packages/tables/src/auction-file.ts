// An auction from a JSON file, or its bids from a spreadsheet: a row for each provider, a column for each level.

import { DataError, foldName, printable, quote } from "#core";
import { type BidLocator, MAX_BIDS } from "#core/solver";
import { filledWidth, findLayout, type Row, readRows } from "./delimited.js";
import { parseWhole } from "./json-file.js";
import { type DecimalMark, isMissing, NumberReader, type Undecided } from "./numbers.js";
import { openTextFile, type TextFile } from "./text-file.js";

const PROVIDER_HEADING = /^(|id|name|(provider|bidder|seller)s?( name| id)?)$/;
const LEVEL_PREFIX = /^(cost)?\s*(at)?\s*(variance|level|var|v)?\s*[=:_ ]?\s*/i;

export interface AuctionFile {
  /** Not yet validated. */
  auction: Record<string, unknown>;
  locate?: BidLocator;
}

export interface SheetOptions {
  decimal?: DecimalMark | undefined;
  /** The levels of the cost columns, where their headings are not numbers. */
  levels?: number[] | undefined;
}

export async function readAuctionFile(path: string, options: SheetOptions): Promise<AuctionFile> {
  const file = await openTextFile(path);
  try {
    if (!/^\s*[{[]/.test(file.head)) return await fromSheet(file, options);
    const auction = await parseWhole(file);
    return { auction: Array.isArray(auction) ? { bids: auction } : (auction as Record<string, unknown>) };
  } finally {
    await file.close();
  }
}

/** A file with no header must not lose its first bid to the levels. Costs fall as variances rise. */
function looksLikeBid({ cells: [first = "", ...rest] }: Row): boolean {
  const numbers = rest.filter(Boolean).map((cell) => Number(cell.replace(",", ".")));
  const isRising = numbers.length > 1 && numbers.every((number, at) => at === 0 || number > numbers[at - 1]!);
  return (
    !PROVIDER_HEADING.test(foldName(first)) && !numbers.some(Number.isNaN) && (!isRising || /\d/.test(first))
  );
}

async function fromSheet(file: TextFile, options: SheetOptions): Promise<AuctionFile> {
  const { path } = file;
  const layout = findLayout(file, (cells) => cells.slice(1).some(Boolean));
  if (layout === null || looksLikeBid(layout.header)) {
    throw new DataError(
      path,
      null,
      'there is no header. It should be "provider", then the variance of each level, as in: provider,0.5,1,2',
    );
  }
  const numbers = new NumberReader(path, options.decimal);
  const { line: headerLine, cells: headerCells } = layout.header;
  const headings = headerCells.slice(1, filledWidth(layout.header));
  const headedLevels = headings.map((heading) => {
    const text = heading.replace(LEVEL_PREFIX, "");
    if (/^[-+−]?[.,]?\d/.test(text)) return numbers.read(text, headerLine);
    if (options.levels) return null;
    throw new DataError(
      path,
      headerLine,
      `the heading ${quote(heading)} is not a variance. Head each column with its level, or give --levels.`,
    );
  });

  const rows: { line: number; provider: string; costs: (number | Undecided | null)[] }[] = [];
  for await (const batch of readRows(file, layout)) {
    for (const { line, cells } of batch) {
      if (rows.length === MAX_BIDS)
        throw new DataError(path, line, `an auction holds at most ${MAX_BIDS} bids.`);
      const [provider = "", ...rest] = cells;
      if (provider === "") throw new DataError(path, line, "the row has no provider's name.");
      if (rest.slice(headings.length).some(Boolean))
        throw new DataError(path, line, "the row has a cost in a column with no level.");
      // NaN is a failed calculation, not a choice to leave a level out.
      const costs = rest
        .slice(0, headings.length)
        .map((cell) => (isMissing(cell) && !/^nan$/i.test(cell) ? null : numbers.read(cell, line)));
      rows.push({ line, provider, costs });
    }
  }
  numbers.conclude(layout.delimiter);
  const bids = rows.map(({ provider, costs }) => ({
    provider,
    costs: costs.map((cost) => (cost === null ? null : numbers.resolve(cost))),
  }));
  const levels = headedLevels.map((level, column) =>
    level === null ? options.levels?.[column] : numbers.resolve(level),
  );
  if (options.levels && options.levels.join() !== levels.join()) {
    throw new DataError(
      path,
      headerLine,
      "the columns' headings do not match --levels. Leave it out, or give one level for each column, in order.",
    );
  }
  return {
    auction: { levels, bids },
    locate: (index) => `${printable(path)}, line ${rows[index]!.line}`,
  };
}
