// An auction from a JSON file, or its bids from a spreadsheet: a row for each provider, a column for each level.
import { type BidLocator, MAX_BIDS } from "../../core/src/auction/auction.js";
import { foldName, printable, quote } from "../../core/src/text.js";
import { DataError } from "./data-error.js";
import { findLayout, readRows } from "./delimited.js";
import { parseWhole } from "./json-file.js";
import { type DecimalMark, isMissing, NumberReader, type Undecided } from "./numbers.js";
import { openTextFile, type TextFile } from "./text-file.js";

/** Without such a heading, a file that has no header would lose its first bid to the levels. */
const PROVIDER_HEADING = /provider|bidder|seller|name|^id$|^$/;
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

async function fromSheet(file: TextFile, options: SheetOptions): Promise<AuctionFile> {
  const { path } = file;
  const layout = findLayout(
    file,
    ([first = "", ...rest]) =>
      PROVIDER_HEADING.test(foldName(first)) && rest.some(Boolean) && !/\d/.test(first),
  );
  if (layout === null) {
    throw new DataError(
      path,
      null,
      'there is no header. It should be "provider", then the variance of each level, as in: provider,0.5,1,2',
    );
  }
  const numbers = new NumberReader(path, options.decimal);
  const { line: headerLine, cells: headerCells } = layout.header;
  const headings = headerCells.slice(1, headerCells.findLastIndex(Boolean) + 1);
  const levels =
    options.levels ??
    headings.map((heading) => {
      const text = heading.replace(LEVEL_PREFIX, "");
      if (/^[-+−]?[.,]?\d/.test(text)) return numbers.read(text, headerLine);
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
  return {
    auction: { levels: levels.map((level) => numbers.resolve(level)), bids },
    locate: (index) => `${printable(path)}, line ${rows[index]!.line}`,
  };
}
