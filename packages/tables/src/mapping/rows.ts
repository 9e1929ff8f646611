import type { RowBatch, Variable } from "#core";
import {
  type CellReader,
  categoryReader,
  type NumberStyle,
  numberReader,
  personIn,
  UNREADABLE,
} from "./cells.js";
import type { ColumnMapping } from "./schema.js";

/** Told once in a read of each variable that had an unreadable value: never which value, or how many. */
export type OnUnreadable = (variable: string) => void;

/** Where one variable is in a row, and how to read it. */
export interface Field<Row> {
  name: string;
  cellOf(row: Row): unknown;
  read: CellReader;
}

export const cellReader = (
  variable: Variable,
  mapping: ColumnMapping,
  style: NumberStyle = {},
): CellReader =>
  variable.kind === "number" ? numberReader(mapping, style) : categoryReader(variable.categories, mapping);

/** A variable that the steward did not offer has no values, whatever columns the data has. */
export const withheldField = (name: string): Field<unknown> => ({
  name,
  cellOf: () => null,
  read: () => Number.NaN,
});

/** The one way from rows of any source to the values that are tallied. */
export async function* mapRows<Row>(
  batches: AsyncIterable<readonly Row[]>,
  fields: Field<Row>[],
  personOf: ((row: Row) => unknown) | null,
  { signal, onUnreadable }: { signal?: AbortSignal | undefined; onUnreadable?: OnUnreadable | undefined },
): AsyncGenerator<RowBatch> {
  const unreadable = new Set<string>();
  for await (const rows of batches) {
    signal?.throwIfAborted();
    const values = fields.map(({ name, cellOf, read }) => {
      const column = new Float64Array(rows.length);
      for (let at = 0; at < rows.length; at++) {
        const value = read(cellOf(rows[at]!));
        if (value === UNREADABLE) unreadable.add(name);
        column[at] = value === UNREADABLE ? Number.NaN : value;
      }
      return column;
    });
    yield { length: rows.length, values, people: personOf && rows.map((row) => personIn(personOf(row))) };
  }
  for (const name of unreadable) onUnreadable?.(name);
}
