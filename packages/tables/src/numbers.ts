// Numbers as people write them. "1,234" can be read two ways, so the file as a whole must say which.
import { DataError, quote } from "#core";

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

const otherThan = (mark: DecimalMark): DecimalMark => (mark === "." ? "," : ".");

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
  private firstDoubtful: Partial<Record<DecimalMark, { line: number; text: string }>> = {};
  private sawHundreds = false;
  /** A number such as "1,234.5" or "1,000,000", which shows that this file groups its digits. */
  private sawGrouping = false;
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
    if (TWO_READINGS.test(text)) {
      const separator = text.includes(",") ? "," : ".";
      this.firstDoubtful[separator] ??= { line, text };
      const undecided = { separator, digits: Number(text.replace(separator, "")) } as const;
      return this.mark === null ? undecided : this.resolve(undecided);
    }
    const mark = this.markOf(text, line);
    this.sawGrouping ||= text.includes(otherThan(mark));
    const plain =
      mark === "." ? text.replace(/[^\de.+-]/gi, "") : text.replace(/[^\de,+-]/gi, "").replace(",", ".");
    return this.finite(Number(plain), cell, line);
  }

  /**
   * Call when every cell is read. If no number showed the mark, the delimiter may: files split by commas use
   * decimal points, and files split by semicolons use decimal commas. Anything else is not guessed.
   */
  conclude(delimiter: string | null): void {
    const { ".": dotted, ",": withComma } = this.firstDoubtful;
    const customary = delimiter === "," ? "." : delimiter === ";" ? "," : null;
    if (this.mark !== null) {
      // One mistyped "1.7" among "1,712" and "1,804" must not turn them all into thousands.
      const asThousands = this.firstDoubtful[otherThan(this.mark)];
      const isSupported = this.markLine === 0 || this.sawGrouping || this.mark === customary;
      if (asThousands && !isSupported) throw this.inDoubt(asThousands);
    } else if (withComma) {
      if (dotted || customary === null) throw this.inDoubt(withComma);
      this.mark = customary;
    } else if (dotted) {
      // Beside "987", "1.234" looks like thousands.
      if (customary === "," || (customary === null && this.sawHundreds)) throw this.inDoubt(dotted);
      this.mark = ".";
    }
  }

  /** Only once the mark is known. */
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

  private inDoubt({ line, text }: { line: number; text: string }): DataError {
    const remedy = 'Say which character marks decimals, with --decimal "." or --decimal ",".';
    return this.badCell(`the separator could mark either decimals or thousands. ${remedy}`, text, line);
  }

  private finite(value: number, text: string, line: number): number {
    if (Number.isFinite(value)) return value;
    throw this.badCell("the value is infinite. Correct it, or leave it blank.", text, line);
  }

  private badCell(cause: string, text: string, line: number): DataError {
    return new DataError(this.path, line, cause, `Found ${quote(text)}.`);
  }
}
