import { DataError } from "#core";
import { type DecimalMark, isMissing, NumberReader } from "./numbers.js";

const YES_NO = new Map([
  ["yes", 1],
  ["true", 1],
  ["no", 0],
  ["false", 0],
]);
const BLOCK = 16_384;

/** Turns one column's cells into numbers. Their order is not kept, since a mean does not need it. */
export class ColumnValues {
  skipped = 0;
  readonly numbers: NumberReader;
  private ready: number[] = [];
  /** Numbers that wait for the decimal mark, four bytes each: twice the digits, plus 1 for a comma. */
  private readonly waiting: Int32Array[] = [];
  private waitingCount = 0;
  private firstYesNoLine = 0;
  private firstQuantityLine = 0;
  private readonly path: string;

  constructor(path: string, decimal: DecimalMark | undefined) {
    this.path = path;
    this.numbers = new NumberReader(path, decimal);
  }

  add(cell: unknown, line: number): void {
    if (typeof cell === "number" && Number.isFinite(cell)) return this.addNumber(cell, line);
    if (typeof cell === "object" && cell !== null) {
      throw new DataError(
        this.path,
        line,
        "the value is a list or an object. The JSON must be an array of rows, or one row to a line.",
      );
    }
    const text = String(cell ?? "").trim();
    const yesNo = text.length <= 5 ? YES_NO.get(text.toLowerCase()) : undefined;
    if (yesNo !== undefined) {
      this.firstYesNoLine ||= line;
      this.addNumber(yesNo, line);
    } else if (isMissing(text)) {
      this.skipped++;
    } else {
      const number = this.numbers.read(text, line);
      if (typeof number === "number") return this.addNumber(number, line);
      if (this.waitingCount % BLOCK === 0) this.waiting.push(new Int32Array(BLOCK));
      this.waiting.at(-1)![this.waitingCount++ % BLOCK] =
        2 * number.digits + (number.separator === "," ? 1 : 0);
      this.firstQuantityLine ||= line;
    }
  }

  /** The numbers read since the last call. */
  take(): number[] {
    if (this.firstYesNoLine > 0 && this.firstQuantityLine > 0) {
      const cause = `the value is a word for yes or no, but line ${this.firstQuantityLine} holds a quantity. A column is one or the other.`;
      throw new DataError(this.path, this.firstYesNoLine, cause);
    }
    const { ready } = this;
    this.ready = [];
    return ready;
  }

  *finish(delimiter: string | null): Generator<number[]> {
    this.numbers.conclude(delimiter);
    for (const [index, block] of this.waiting.entries()) {
      const filled = block.subarray(0, this.waitingCount - index * BLOCK);
      yield Array.from(filled, (code) =>
        this.numbers.resolve({ digits: code >> 1, separator: code & 1 ? "," : "." }),
      );
    }
  }

  private addNumber(value: number, line: number): void {
    if (value !== 0 && value !== 1) this.firstQuantityLine ||= line;
    this.ready.push(value);
  }
}
