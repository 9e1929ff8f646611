// Finds a row that sums up others. It goes by the arithmetic, since "Total" and "Average" are also categories.
// This looks across rows, so it is for set-up only: in a round it would let one row decide whether another counts.
import { isBlank, LABEL_CELLS, startsWithDigit } from "../layout/asides.js";
import type { Row } from "../table.js";

const SUMS =
  "(?:grand|sub)?[ -]?tota(?:ls?|al|le|ux)|sums?|summa|suma|(?:zwischen|gesamt)?summe|(?:ins)?gesamt|all|overall|combined|итого|合计|合計";
const STATISTICS =
  "mean|average|avg|mittelwert|durchschnitt|moyenne|promedio|median|min(?:imum)?|max(?:imum)?|count|sd|std\\.? ?dev\\.?";
const HAS_WORD = new RegExp(`(?:^|[\\s(_-])(?:(${SUMS})|${STATISTICS})(?:$|[\\s:)_(-])`, "i");
const IS_WORD = new RegExp(`^(${SUMS}|${STATISTICS}):?$`, "i");
/** Stands for the label of a row that has no key where the others have one. */
const NO_KEY = { word: "", isSum: true };
const MAX_LABELS = 1000;

/** How many values other than zero must add up, by what else sets the row apart. */
const ADDENDS = { labelled: 2, amongCategories: 3, plain: 5 };

function agrees(written: number, exact: number): boolean {
  if (Number.isInteger(exact)) return written === exact;
  const decimals = String(written).split(".")[1]?.length ?? 0;
  const rounding = decimals > 0 || Math.abs(written) >= 10 ? 0.5 * 10 ** -decimals : 0;
  return Math.abs(written - exact) <= Math.max(rounding, 0.002 * Math.abs(exact));
}

/** Each column's sums over some rows. */
class Run {
  private readonly columns: { sum: number; count: number; addends: number; most: number }[];

  constructor(width: number) {
    this.columns = Array.from({ length: width }, () => ({ sum: 0, count: 0, addends: 0, most: -Infinity }));
  }

  add(values: Float64Array): void {
    for (let at = 0; at < values.length; at++) {
      const [value, column] = [values[at]!, this.columns[at]!];
      if (Number.isNaN(value)) continue;
      column.sum += value;
      column.count++;
      if (value !== 0) column.addends++;
      if (value > column.most) column.most = value;
    }
  }

  /** The share of a row's values that are this run's sum, or with `orMean` its mean. */
  agreement(values: Float64Array, addends: number, { orSum = true, orMean = false } = {}): number {
    return this.share(values, (value, { sum, count, most, addends: found }) => {
      const isMean = orMean && count > 1 && most !== sum / count && agrees(value, sum / count);
      return isMean || (orSum && found >= addends && agrees(value, sum));
    });
  }

  /** A total that was not updated when rows changed still dwarfs them. */
  isDwarfedBy(values: Float64Array): boolean {
    return this.share(values, (value, { count, most }) => count > 2 && most > 0 && value > 2 * most) > 0.5;
  }

  private share(
    values: Float64Array,
    holds: (value: number, column: Run["columns"][number]) => boolean,
  ): number {
    const filled = this.columns.flatMap((column, at) =>
      Number.isNaN(values[at]) ? [] : holds(values[at]!, column),
    );
    return filled.filter(Boolean).length / Math.max(1, filled.length);
  }
}

/** The rows that share a label. It marks totals if most of them add up. */
interface Label {
  isSum: boolean;
  rows: number;
  matches: number;
  firstLine: number;
  firstMatchLine: number;
  /** It stands alone where other rows have their key. */
  replacesKey: boolean;
}

interface Seen {
  line: number;
  values: Float64Array;
  label: Label | null;
  followsGap: boolean;
}

export class TotalsWatch {
  private readonly labels = new Map<string, Label>();
  // Each run leaves out the rows that were found to add up.
  private readonly afterFirst: Run;
  private readonly beforeLast: Run;
  private sinceTotal: Run;
  private first: Seen | null = null;
  private readonly last: Seen;
  private lastCounts = false;
  /** A labelled row that may head the rows under it. */
  private heading: (Seen & { under: Run }) | null = null;
  private rows = 0;
  private keyedRows = 0;
  private unkeyedRows = 0;
  private lastPlainLine = 0;
  private readonly width: number;
  private readonly hasLabels: boolean;

  constructor(width: number, hasLabels: boolean) {
    this.width = width;
    this.hasLabels = hasLabels;
    [this.afterFirst, this.beforeLast, this.sinceTotal] = [new Run(width), new Run(width), new Run(width)];
    this.last = { line: 0, values: new Float64Array(width), label: null, followsGap: false };
  }

  /** Whether any row is labelled "Total" or the like, as a real category may be. */
  get sawSumWord(): boolean {
    return [...this.labels].some(([word, { isSum }]) => isSum && word !== NO_KEY.word);
  }

  /** `values` has NaN for a blank. */
  see({ line, cells }: Row, values: Float64Array): void {
    const label = this.hasLabels ? this.labelOf(cells, line) : null;
    if (label) this.closeHeading();
    if (!hasNumber(values)) return;
    const { last } = this;
    if (this.lastCounts) this.beforeLast.add(last.values);
    const addsUp =
      label !== null && [this.sinceTotal, this.beforeLast].some((run) => sumsUp(label, values, run));
    if (addsUp) {
      countMatch(label, line);
      this.sinceTotal = new Run(this.width);
    } else {
      this.sinceTotal.add(values);
      this.heading?.under.add(values);
      if (this.first) this.afterFirst.add(values);
      if (label)
        this.heading = { line, values: values.slice(), label, followsGap: false, under: new Run(this.width) };
      else this.lastPlainLine = line;
    }
    this.first ??= { line, values: values.slice(), label, followsGap: false };
    this.rows++;
    this.lastCounts = !addsUp;
    last.followsGap = line > last.line + 1;
    last.line = line;
    last.label = label;
    for (let at = 0; at < values.length; at++) last.values[at] = values[at]!;
  }

  /** Call when every row is seen. */
  firstTotalLine(): number | null {
    this.closeHeading();
    const { first, last } = this;
    const lines = [...this.labels.values()].flatMap((label) => {
      if (label.replacesKey && label.rows === 1 && this.keyedRows > 1 && this.unkeyedRows === 0)
        return label.firstLine;
      // One "Average" among the rows is too often their mean by chance.
      const isAtEdge = label.firstMatchLine > this.lastPlainLine || label.firstMatchLine === first?.line;
      return 2 * label.matches > label.rows && (label.isSum || label.matches > 1 || isAtEdge)
        ? label.firstMatchLine
        : [];
    });
    if (first && this.endsInTotal(first, this.afterFirst)) lines.push(first.line);
    if (first && this.endsInTotal(last, this.beforeLast)) lines.push(last.line);
    return lines.length > 0 ? Math.min(...lines) : null;
  }

  private endsInTotal({ values, label, followsGap }: Seen, others: Run): boolean {
    if (!label?.isSum) return others.agreement(values, followsGap ? ADDENDS.labelled : ADDENDS.plain) === 1;
    if (label.rows > 1) return others.agreement(values, ADDENDS.amongCategories) >= 0.5;
    const isWord = label !== this.labels.get(NO_KEY.word);
    return (
      others.agreement(values, this.rows === 2 && isWord ? 1 : ADDENDS.labelled) >= 0.5 ||
      (isWord && others.isDwarfedBy(values))
    );
  }

  private closeHeading(): void {
    const { heading } = this;
    if (heading && sumsUp(heading.label!, heading.values, heading.under))
      countMatch(heading.label!, heading.line);
    this.heading = null;
  }

  private labelOf(cells: unknown[], line: number): Label | null {
    const [key] = cells;
    const isKeyed = startsWithDigit(key) || (typeof key === "string" && /\d/.test(key));
    const isOdd = isBlank(key) || (!isKeyed && this.keyedRows > 10 * this.unkeyedRows);
    const found = wordIn(cells) ?? (isOdd ? NO_KEY : null);
    if (isKeyed) this.keyedRows++;
    else if (!isBlank(key) && !IS_WORD.test(String(key))) this.unkeyedRows++;
    if (!found) return null;
    if (!this.labels.has(found.word) && this.labels.size < MAX_LABELS) {
      const replacesKey = typeof key === "string" && IS_WORD.test(key);
      this.labels.set(found.word, {
        isSum: found.isSum,
        rows: 0,
        matches: 0,
        firstLine: line,
        firstMatchLine: 0,
        replacesKey,
      });
    }
    const label = this.labels.get(found.word);
    if (label) label.rows++;
    return label ?? null;
  }
}

function hasNumber(values: Float64Array): boolean {
  for (const value of values) if (!Number.isNaN(value)) return true;
  return false;
}

function wordIn(cells: unknown[]): { word: string; isSum: boolean } | undefined {
  for (let at = 0; at < LABEL_CELLS; at++) {
    const cell = cells[at];
    if (typeof cell !== "string" || cell.length > 60 || (startsWithDigit(cell) && !cell.includes(" ")))
      continue;
    const match = HAS_WORD.exec(cell);
    if (match)
      return { word: match[0].replace(/[\s:()_-]/g, "").toLowerCase(), isSum: match[1] !== undefined };
  }
  return undefined;
}

const sumsUp = ({ isSum }: Label, values: Float64Array, run: Run): boolean =>
  run.agreement(values, ADDENDS.labelled, { orSum: isSum, orMean: !isSum }) >= 0.5;

function countMatch(label: Label, line: number): void {
  label.matches++;
  label.firstMatchLine ||= line;
}
