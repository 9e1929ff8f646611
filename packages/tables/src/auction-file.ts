// An auction from a JSON file, or its bids from a spreadsheet: a row for each provider, a column for each level.
import { DataError, foldName, printable, quote } from "#core";
import { type BidLocator, MAX_BIDS } from "#core/solver";
import { HeapAllowance } from "./heap-allowance.js";
import { filledWidth } from "./layout/header.js";
import { isRecord } from "./mapping/records.js";
import { openPlace, tableOf } from "./open-table.js";
import { type DecimalMark, isMissing, isNumber, numberIn, textOf } from "./spelling.js";
import { NumberReader, notANumber, type Undecided } from "./survey/numbers.js";
import { TotalsWatch } from "./survey/totals.js";
import type { Table } from "./table.js";
import { parseWhole } from "./text/json-file.js";
import type { TextFile } from "./text/text-file.js";

const PROVIDER_HEADING = /^(#\s*)?(|id|name|(provider|bidder|seller)s?( name| id)?)$/;
const LEVEL_PREFIX = /^(cost)?\s*(at)?\s*(variance|level|var|v)?\s*[=:_ ]?\s*/i;
/** A failed calculation is no choice to leave a level out. */
const FAILURE = /^(-?nan|#(?!n\/a).*)$/i;
/** What solving and printing take of the heap, beyond the bids themselves. */
const HEAP_BYTES = { bid: 600, cost: 40 };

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
  const opened = await openPlace({ path });
  const { text } = opened;
  if (text && /^\s*[{[]/.test(text.head)) return fromJson(text).finally(text.close);
  const table = await tableOf(path, opened, { score: headerScore, given: { rowNames: false } });
  return fromSheet(table, options).finally(table.close);
}

async function fromJson(file: TextFile): Promise<AuctionFile> {
  const allowance = new HeapAllowance(file.path);
  const json = await parseWhole(file, { allowance });
  const auction = Array.isArray(json) ? { bids: json } : (json as Record<string, unknown>);
  for (const [key, list] of Object.entries(auction)) {
    if (!Array.isArray(list)) continue;
    if (key !== "bids") allowance.take(list.length * HEAP_BYTES.bid);
    else if (list.length <= MAX_BIDS) {
      // The schema lists every fault before it reports one, and each takes far more room than its bid.
      const faulty = list.findIndex(
        (bid) =>
          !isRecord(bid) ||
          typeof bid.provider !== "string" ||
          !bid.provider ||
          !Array.isArray(bid.costs) ||
          Object.keys(bid).length > 2,
      );
      if (faulty >= 0) list.length = faulty + 1;
      allowance.take(list.length * HEAP_BYTES.bid);
    }
  }
  return { auction };
}

/** A file with no header must not lose its first bid to the levels. Costs fall as variances rise. */
function looksLikeBid([first = "", ...rest]: string[]): boolean {
  const numbers = rest.filter(Boolean).map((cell) => numberIn(cell, cell.includes(".") ? "." : ","));
  const isRising = numbers.length > 1 && numbers.every((number, at) => at === 0 || number > numbers[at - 1]!);
  return (
    !PROVIDER_HEADING.test(foldName(first)) && !numbers.some(Number.isNaN) && (!isRising || /\d/.test(first))
  );
}

const isLevel = (heading: string): boolean => /^[-+−]?[.,]?\d/.test(heading.replace(LEVEL_PREFIX, ""));

/** Any row of several cells may be the header, but one that names the providers and their levels is surer. */
function headerScore([first = "", ...rest]: string[]): number {
  const headings = rest.filter(Boolean);
  if (headings.length === 0) return 0;
  const areLevels = headings.every((heading) => isNumber(heading.replace(LEVEL_PREFIX, "")));
  return 1 + (first !== "" && PROVIDER_HEADING.test(foldName(first)) ? 1 + Number(areLevels) : 0);
}

async function fromSheet(table: Table, options: SheetOptions): Promise<AuctionFile> {
  const { path, names, layout } = table;
  const { headerLine = 1, delimiter } = layout;
  if (headerScore(names) === 0 || looksLikeBid(names)) {
    const cause =
      'there is no header. It should be "provider", then the variance of each level, as in: provider,0.5,1,2';
    throw new DataError(path, null, cause);
  }
  const numbers = new NumberReader(path, options.decimal, delimiter);
  const read = (cell: unknown, line: number): number | Undecided | null => {
    const text = textOf(cell) ?? "";
    if (isMissing(text) && !FAILURE.test(text)) return null;
    const number = typeof cell === "number" ? cell : numbers.read(text, line);
    if (Number.isNaN(number)) throw notANumber(path, line, text, "Correct it, or leave it blank.");
    return number;
  };
  const headings = names.slice(1, filledWidth({ line: headerLine, cells: names }));
  const headedLevels = headings.map((heading) => {
    const text = heading.replace(LEVEL_PREFIX, "");
    if (isLevel(heading))
      return read(delimiter === undefined && Number(text) ? Number(text) : text, headerLine);
    if (options.levels) return null;
    const cause = `the heading ${quote(heading)} is not a variance. Head each column with its level, or give --levels.`;
    throw new DataError(path, headerLine, cause);
  });

  const rows: { line: number; provider: string; costs: (number | Undecided | null)[] }[] = [];
  const allowance = new HeapAllowance(path);
  for await (const batch of table.select(names.map((_, at) => at)).batches) {
    allowance.take(batch.length * (HEAP_BYTES.bid + headings.length * HEAP_BYTES.cost));
    for (const { line, cells } of batch) {
      if (rows.length === MAX_BIDS)
        throw new DataError(path, line, `an auction holds at most ${MAX_BIDS} bids.`);
      if (cells.slice(1 + headings.length).some((cell) => textOf(cell)))
        throw new DataError(path, line, "the row has a cost in a column with no level.");
      rows.push({
        line,
        provider: textOf(cells[0]) ?? "",
        costs: headings.map((_, at) => read(cells[at + 1], line)),
      });
    }
  }
  numbers.conclude();

  const totals = new TotalsWatch(headings.length, true);
  const bids = rows.map(({ line, provider, costs: written }) => {
    const costs = written.map((cost) => (cost === null ? null : numbers.resolve(cost)));
    totals.see(
      { line, cells: [provider] },
      Float64Array.from(costs, (cost) => cost ?? Number.NaN),
    );
    return { provider, costs };
  });
  const totalLine = totals.firstTotalLine();
  if (totalLine !== null)
    throw new DataError(path, totalLine, "the row looks like a total, not like a bid. Remove it.");
  const unnamed = rows.find(({ provider }) => provider === "");
  if (unnamed) throw new DataError(path, unnamed.line, "the row has no provider's name.");

  const levels = headedLevels.map((level, column) =>
    level === null ? options.levels?.[column] : numbers.resolve(level),
  );
  if (options.levels && options.levels.join() !== levels.join()) {
    const cause =
      "the columns' headings do not match --levels. Leave it out, or give one level for each column, in order.";
    throw new DataError(path, headerLine, cause);
  }
  const lines = Uint32Array.from(rows, ({ line }) => line);
  return { auction: { levels, bids }, locate: (index) => `${printable(path)}, line ${lines[index]}` };
}
