// "1,234" can be read two ways, so at set-up the column as a whole must say which.
import { DataError, quote } from "#core";
import { customOf, type DecimalMark, otherThan, plainNumber, spelledWith, withoutUnit } from "../spelling.js";

const WHOLE = /^[+-]?\d+(e[+-]?\d+)?$/i;
const INFINITE = /^[+-]?(inf|infinity|∞|[\d.]+e\+?\d+)$/i;
const TWO_READINGS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const POINT_CURRENCY = /^(\$|US\$|USD|£|GBP)$/;
const MAX_NUMBER_LENGTH = 400;

/** A number such as "1,234" whose reading waits for the rest of the file. */
export interface Undecided {
  separator: DecimalMark;
  /** Its digits without the separator. */
  digits: number;
}

export function notANumber(path: string, line: number, text: string, remedy: string): DataError {
  const cause = INFINITE.test(text) ? "the value is infinite" : "the value is not a number";
  return new DataError(path, line, `${cause}. ${remedy}`, `Found ${quote(text)}.`);
}

/** Reads numbers that belong together, and learns their decimal mark from the first that shows it. */
export class NumberReader {
  mark: DecimalMark | null;
  /** The currency or percent sign, if any value has one. */
  unit = "";
  private unitLine = 0;
  /** A number other than zero, with no sign beside it. */
  private bareLine = 0;
  private markLine = 0;
  private readonly firstDoubtful: Partial<Record<DecimalMark, { line: number; text: string }>> = {};
  private sawWhole = false;
  private sawHundreds = false;
  /** "1,250": a program that writes 2 as "2" would write one and a quarter as "1,25". */
  private sawIdleZero = false;
  /** A number such as "1,234.5" or "1,000,000", which shows that this file groups its digits. */
  private sawGrouping = false;
  private readonly path: string;
  private readonly delimiterCustom: DecimalMark | null;

  constructor(path: string, mark: DecimalMark | undefined, delimiter: string | null | undefined) {
    this.path = path;
    this.mark = mark ?? null;
    this.delimiterCustom = customOf(delimiter);
  }

  /** NaN for what is no finite number. */
  read(cell: string, line: number): number | Undecided {
    const plain = plainNumber(cell, this.mark);
    if (!Number.isNaN(plain)) {
      if (plain !== 0) this.bareLine ||= line;
      return this.mark === null ? this.whole(plain) : plain;
    }
    if (cell.length > MAX_NUMBER_LENGTH) return Number.NaN;
    const { digits, unit } = withoutUnit(cell);
    const number = this.readDigits(digits, line);
    if (typeof number === "number" && !Number.isFinite(number)) return Number.NaN;
    if (unit !== "") this.seeUnit(unit, cell, line);
    else if (number !== 0) this.bareLine ||= line;
    return number;
  }

  /** Call when every cell is read. If no number showed the mark, custom may. Anything else is not guessed. */
  conclude(): void {
    if (this.unit === "%" && this.bareLine > 0) {
      const cause = `the value has no "%", but line ${this.unitLine} has, so it could be a fraction or a percentage. Use one throughout.`;
      throw new DataError(this.path, this.bareLine, cause);
    }
    const { ".": dotted, ",": withComma } = this.firstDoubtful;
    const isMoney = POINT_CURRENCY.test(this.unit);
    const customary = isMoney ? "." : this.delimiterCustom;
    if (this.mark !== null) {
      // One mistyped "1.7" among "1,712" and "1,804" must not turn them all into thousands.
      const asThousands = this.firstDoubtful[otherThan(this.mark)];
      const isSupported = this.markLine === 0 || this.sawGrouping || this.mark === customary;
      if (asThousands && !isSupported) throw this.inDoubt(asThousands);
      return;
    }
    const doubtful = withComma ?? dotted;
    if (!doubtful) return;
    const mark = customary ?? ".";
    const looksGrouped =
      this.sawHundreds || (this.sawWhole && this.sawIdleZero) || /\p{Sc}|\p{L}/u.test(this.unit);
    // Read as thousands, "1,234" needs the custom of decimal points; "1.234" is never assumed to be.
    const isSafe = this.firstDoubtful[mark] ? !looksGrouped && !(dotted && withComma) : customary === ".";
    if (!isSafe) throw this.inDoubt(doubtful);
    this.mark = mark;
  }

  /** Before `conclude`, this is only the likelier reading. */
  resolve(number: number | Undecided): number {
    if (typeof number === "number") return number;
    const isDecimal = this.mark
      ? number.separator === this.mark
      : !this.sawHundreds && number.separator === (this.delimiterCustom ?? ".");
    return isDecimal ? number.digits / 1000 : number.digits;
  }

  private whole(number: number): number {
    this.sawWhole ||= number !== 0;
    this.sawHundreds ||= Math.abs(number) >= 100 && Math.abs(number) < 1000;
    return number;
  }

  private readDigits(text: string, line: number): number | Undecided {
    if (WHOLE.test(text)) return this.whole(Number(text));
    if (TWO_READINGS.test(text)) {
      const separator = text.includes(",") ? "," : ".";
      this.firstDoubtful[separator] ??= { line, text };
      this.sawIdleZero ||= text.endsWith("0");
      const undecided = { separator, digits: Number(text.replace(separator, "")) } as const;
      return this.mark === null ? undecided : this.resolve(undecided);
    }
    const likelier = this.mark ?? ".";
    const [first, second] = [spelledWith(text, likelier), spelledWith(text, otherThan(likelier))];
    if (Number.isNaN(first) === Number.isNaN(second)) return first;
    const mark = Number.isNaN(first) ? otherThan(likelier) : likelier;
    if (this.mark !== null && mark !== this.mark) {
      const source = this.markLine > 0 ? `line ${this.markLine}` : "the setting";
      const cause = `the value has "${mark}" as its decimal mark, but ${source} has "${this.mark}". Use one throughout.`;
      throw this.badCell(cause, text, line);
    }
    if (this.mark === null) this.markLine = line;
    this.mark = mark;
    this.sawGrouping ||= text.includes(otherThan(mark));
    return Number.isNaN(first) ? second : first;
  }

  private seeUnit(unit: string, cell: string, line: number): void {
    if (this.unit !== "" && unit !== this.unit)
      throw this.badCell(
        `the value is in another currency or unit than line ${this.unitLine}. Use one throughout.`,
        cell,
        line,
      );
    this.unit = unit;
    this.unitLine ||= line;
  }

  private inDoubt({ line, text }: { line: number; text: string }): DataError {
    const remedy = 'Say which character marks decimals, with --decimal "." or --decimal ",".';
    return this.badCell(`the separator could mark either decimals or thousands. ${remedy}`, text, line);
  }

  private badCell(cause: string, text: string, line: number): DataError {
    return new DataError(this.path, line, cause, `Found ${quote(text)}.`);
  }
}
