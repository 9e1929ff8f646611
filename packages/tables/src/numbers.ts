// Numbers as people write them. "1,234" can be read two ways, so the file as a whole must say which.
import { quote } from "../../core/src/text.js";
import { DataError } from "./data-error.js";

export type DecimalMark = "." | ",";

const MISSING = /^(|na|n\/a|#n\/a|nan|null)$/i;
const WHOLE = /^[+-]?\d+(e[+-]?\d+)?$/i;
const INFINITE = /^[+-]?(inf|infinity|∞)$/i;
const TWO_READINGS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Groups of three, or of two then three as in India, all split by one character. */
const spelling = (decimal: string, group: string): RegExp =>
  new RegExp(
    String.raw`^[+-]?(?=\D?\d)(\d*|[1-9]\d{0,2}([${group}'’ \u00a0\u202f\u2009])(\d{2}\2)*\d{3}(\2\d{3})*)([${decimal}]\d*)?(e[+-]?\d+)?$`,
    "i",
  );
const SPELLINGS: Record<DecimalMark, RegExp> = { ".": spelling(".", ","), ",": spelling(",", ".") };

export const isMissing = (text: string): boolean => MISSING.test(text);

/** A number such as "1,234" whose reading waits for the rest of the file. */
export interface Undecided {
  separator: DecimalMark;
  /** Its digits without the separator. */
  digits: number;
}

/** Reads the numbers of one file, and learns its decimal mark from the first that shows it. */
export class NumberReader {
  mark: DecimalMark | null;
  private markLine = 0;
  private firstUndecided: Partial<Record<DecimalMark, { line: number; text: string }>> = {};
  private sawHundreds = false;
  private readonly path: string;

  constructor(path: string, mark: DecimalMark | undefined) {
    this.path = path;
    this.mark = mark ?? null;
  }

  read(cell: string, line: number): number | Undecided {
    const text = cell.replace("−", "-");
    if (WHOLE.test(text)) {
      this.sawHundreds ||= text.length === 3;
      return this.finite(Number(text), cell, line);
    }
    if (this.mark === null && TWO_READINGS.test(text)) {
      const separator = text.includes(",") ? "," : ".";
      this.firstUndecided[separator] ??= { line, text };
      return { separator, digits: Number(text.replace(separator, "")) };
    }
    const mark = this.markOf(text, line);
    const plain =
      mark === "." ? text.replace(/[^\de.+-]/gi, "") : text.replace(/[^\de,+-]/gi, "").replace(",", ".");
    return this.finite(Number(plain), cell, line);
  }

  /**
   * Call when every cell is read. If no number showed the mark, the delimiter may: files split by commas use
   * decimal points, and files split by semicolons use decimal commas. Anything else is not guessed.
   */
  conclude(delimiter: string | null): void {
    const { ".": dotted, ",": withComma } = this.firstUndecided;
    const doubtful = withComma ?? dotted;
    if (this.mark !== null || doubtful === undefined) return;
    // Beside "987", "1.234" looks like thousands.
    const isPlainDecimal = !withComma && delimiter !== ";" && (delimiter === "," || !this.sawHundreds);
    if (isPlainDecimal || (delimiter === "," && !dotted)) this.mark = ".";
    else if (delimiter === ";" && !dotted) this.mark = ",";
    else {
      const cause =
        'the separator could mark either decimals or thousands. Say which character marks decimals, with --decimal "." or --decimal ",".';
      throw new DataError(this.path, doubtful.line, cause, `Found ${quote(doubtful.text)}.`);
    }
  }

  /** Only after `conclude`. */
  resolve(number: number | Undecided): number {
    if (typeof number === "number") return number;
    return number.separator === this.mark ? number.digits / 1000 : number.digits;
  }

  private markOf(text: string, line: number): DecimalMark {
    if (this.mark !== null && SPELLINGS[this.mark].test(text)) return this.mark;
    const [mark, alternative] = ([".", ","] as const).filter((each) => SPELLINGS[each].test(text));
    if (mark === undefined) {
      const cause = INFINITE.test(text) ? "the value is infinite" : "the value is not a number";
      throw this.badCell(`${cause}. Correct it, or leave it blank.`, text, line);
    }
    if (alternative !== undefined) return mark;
    if (this.mark !== null) {
      const source = this.markLine > 0 ? `line ${this.markLine}` : "the setting";
      throw this.badCell(
        `the value has "${mark}" as its decimal mark, but ${source} has "${this.mark}". Use one throughout.`,
        text,
        line,
      );
    }
    this.mark = mark;
    this.markLine = line;
    return mark;
  }

  private finite(value: number, text: string, line: number): number {
    if (Number.isFinite(value)) return value;
    throw this.badCell("the value is infinite. Correct it, or leave it blank.", text, line);
  }

  private badCell(cause: string, text: string, line: number): DataError {
    return new DataError(this.path, line, cause, `Found ${quote(text)}.`);
  }
}
