/** Whether a figure, rounded as people round it, is this exact one. */
function agrees(written: number, exact: number): boolean {
  if (Number.isInteger(exact)) return written === exact;
  const decimals = String(written).split(".")[1]?.length ?? 0;
  const rounding = decimals > 0 || Math.abs(written) >= 10 ? 0.5 * 10 ** -decimals : 0;
  return Math.abs(written - exact) <= Math.max(rounding, 0.002 * Math.abs(exact));
}

interface Column {
  sum: number;
  squares: number;
  count: number;
  /** The values other than zero. */
  addends: number;
}

/** Each column's sums over some rows. A row is its values, with NaN for a blank. */
export class Sums {
  private readonly columns: Column[];

  constructor(width: number) {
    this.columns = Array.from({ length: width }, () => ({ sum: 0, squares: 0, count: 0, addends: 0 }));
  }

  add(values: Float64Array): this {
    for (let at = 0; at < values.length; at++) {
      const value = values[at]!;
      if (Number.isNaN(value)) continue;
      const column = this.columns[at]!;
      column.sum += value;
      column.squares += value * value;
      column.count++;
      if (value !== 0) column.addends++;
    }
    return this;
  }

  /** A copy, less the rows of `part`. */
  without(part?: Sums): Sums {
    const rest = new Sums(this.columns.length);
    for (const [at, column] of rest.columns.entries()) {
      for (const key of ["sum", "squares", "count", "addends"] as const)
        column[key] = this.columns[at]![key] - (part ? part.columns[at]![key] : 0);
    }
    return rest;
  }

  /** The share of a row's values that are the sum of at least so many values. */
  shareSummed(values: Float64Array, leastAddends: number): number {
    return this.share(values, (value, { sum, addends }) => addends >= leastAddends && agrees(value, sum));
  }

  /** Where values have both signs, one of them is often the sum of the others by chance. */
  isExceededBy(values: Float64Array): boolean {
    return this.share(values, (value, { squares }) => value * value > squares) === 1;
  }

  /** The mean of values that are all alike shows nothing. */
  shareAveraged(values: Float64Array): number {
    return this.share(values, (value, { sum, squares, count }) => {
      const doVary = count * squares > (1 + 1e-9) * sum * sum;
      return doVary && agrees(value, sum / count);
    });
  }

  /** A total that was not updated when a few rows changed is still near their sum, and far above any one of them. */
  shareNearlySummed(values: Float64Array): number {
    return this.share(
      values,
      (value, { sum, squares, addends }) =>
        addends > 2 && value > 0.8 * sum && value > 1.3 * Math.sqrt(squares),
    );
  }

  private share(values: Float64Array, holds: (value: number, column: Column) => boolean): number {
    const filled = this.columns.flatMap((column, at) =>
      Number.isNaN(values[at]) ? [] : holds(values[at]!, column),
    );
    return filled.filter(Boolean).length / Math.max(1, filled.length);
  }
}
