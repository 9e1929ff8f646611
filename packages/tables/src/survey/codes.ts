// Numbers such as 999 and -99 that may stand for "not known".

const nines = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((digits) => 10 ** digits - 1);
const USUAL = new Set([
  ...nines,
  ...nines.map((code) => -code),
  -1,
  99.9,
  99.99,
  999.9,
  999.99,
  9999.9,
  9999.99,
  -9.99,
  -99.9,
  -99.99,
  -999.9,
  -999.25,
]);
/** Surveys use these beside the usual ones, for "refused" and "does not know". */
const RARER = nines
  .flatMap((code) => [code - 1, code - 2, (code / 9) * 8, (code / 9) * 7])
  .flatMap((code) => [code, -code]);
const CODES = new Set([...USUAL, ...RARER]);

/** The two values next below a code, to its own number of decimals. A real 99.9 °F comes with 99.8 and 99.7. */
function neighboursOf(code: number): number[] {
  const scale = 10 ** (String(code).split(".")[1]?.length ?? 0);
  return [1, 2].map((step) => (Math.round(code * scale) - Math.sign(code) * step) / scale);
}
const NEIGHBOURS = new Set([...USUAL].flatMap(neighboursOf));

export interface LikelyCode {
  code: number;
  count: number;
  /** So far out that reading it as a value would be wrong. */
  isCertain: boolean;
}

export class CodeWatch {
  private readonly seen = new Map<number, { count: number; isOutside: boolean }>();
  // Of the values that look like no code:
  private readonly neighbours = new Map<number, number>();
  private low = Infinity;
  private high = -Infinity;
  private outside = 0;
  private areWhole = true;
  private readonly hasBounds: boolean;

  constructor(hasBounds: boolean) {
    this.hasBounds = hasBounds;
  }

  see(value: number, isOutside: boolean): void {
    const isWhole = Number.isInteger(value);
    // But for -1, every code ends in 7, 8 or 9 before any point, which spares most values the look-up.
    const lastDigit = (Math.abs(value) | 0) % 10;
    if ((lastDigit >= 7 || value === -1) && (isWhole || Math.abs(value) > 9) && CODES.has(value)) {
      const entry = this.seen.get(value);
      if (entry) entry.count++;
      else this.seen.set(value, { count: 1, isOutside });
      return;
    }
    if (lastDigit === 9 && NEIGHBOURS.has(value)) this.neighbours.set(value, this.countOf(value) + 1);
    if (value < this.low) this.low = value;
    if (value > this.high) this.high = value;
    if (isOutside) this.outside++;
    this.areWhole &&= isWhole;
  }

  likely(): LikelyCode[] {
    const range = this.ordinaryRange();
    const judged = [...this.seen].map(([code, { count }]) => ({ code, count, ...this.judge(code, range) }));
    const hasUsual = judged.some(({ code, isLikely }) => isLikely && USUAL.has(code));
    return judged
      .filter(({ code, isLikely, isCertain }) => isCertain || (isLikely && (hasUsual || USUAL.has(code))))
      .map(({ code, count, isCertain }) => ({ code, count, isCertain }))
      .sort((a, b) => a.code - b.code);
  }

  private countOf(value: number): number {
    return this.seen.get(value)?.count ?? this.neighbours.get(value) ?? 0;
  }

  /** An age of 98 just above an age of 96 is an age. */
  private ordinaryRange(): [number, number] {
    let { low, high } = this;
    const codes = [...this.seen.keys()].sort((a, b) => Math.abs(a) - Math.abs(b));
    for (const code of codes) {
      const isFirst = low > high && code > 0 && code < 100 && !this.seen.get(code)!.isOutside;
      const reach = Math.max(this.areWhole && high <= 1 ? 1 : 2, (high - low) / 4);
      const isNear = code >= low - reach && code <= high + reach && (code > 0 || low < 0);
      const isLow = code > 0 && code < low;
      if (isFirst || isNear || (isLow && low <= high))
        [low, high] = [Math.min(low, code), Math.max(high, code)];
    }
    return [low, high];
  }

  private judge(code: number, [low, high]: [number, number]): { isLikely: boolean; isCertain: boolean } {
    const { count, isOutside } = this.seen.get(code)!;
    const size = Math.abs(code);
    const gap = Math.max(low - code, code - high, 0);
    if (gap === 0) {
      const neighbours = neighboursOf(code).reduce((sum, value) => sum + this.countOf(value), 0);
      const isHeaped = size >= 99 && count > 4 * (neighbours + 1);
      return {
        isLikely: isHeaped,
        isCertain: isOutside && size >= 999 && USUAL.has(code) && count >= this.outside,
      };
    }
    const isFar = code < 0 ? low >= 0 || size > 3 * Math.abs(low) : size > 3 * high;
    const amongAnswers = this.areWhole && low >= 0 && high <= 1;
    const isShortCode =
      amongAnswers || (USUAL.has(code) && this.outside === 0 && (this.areWhole || count > 1));
    const isCertain = this.hasBounds
      ? isOutside && (size < 10 ? isShortCode : isFar || USUAL.has(code))
      : low <= high && (size < 10 ? amongAnswers && code > 0 : isFar && size >= 97);
    return { isLikely: isOutside || isFar || gap > high - low, isCertain };
  }
}
