import { type CellReader, categoryReader, detached, UNREADABLE } from "../mapping/cells.js";
import type { ColumnMapping } from "../mapping/schema.js";
import { textOf } from "../spelling.js";

const MAX_EXAMPLES = 12;

export interface Example {
  text: string;
  count: number;
  /** Where it first is. */
  line: number;
}

export class ColumnCounts {
  usable = 0;
  /** Blank, or marked as missing. */
  skipped = 0;
  unreadable = 0;
  readonly examples = new Map<string, Example>();

  protected skip(): number {
    this.skipped++;
    return Number.NaN;
  }

  protected countUnreadable(cell: string, line: number): number {
    const text = detached(cell.slice(0, 100));
    this.unreadable++;
    if (this.examples.size < MAX_EXAMPLES && !this.examples.has(text))
      this.examples.set(text, { text, count: 0, line });
    const example = this.examples.get(text);
    if (example) example.count++;
    return Number.NaN;
  }
}

export class CategoryColumn extends ColumnCounts {
  /** The rows in each category. */
  readonly counts: number[];
  private readonly read: CellReader;

  constructor(categories: string[], mapping: ColumnMapping) {
    super();
    this.counts = categories.map(() => 0);
    this.read = categoryReader(categories, mapping);
  }

  add(cell: unknown, line: number): number {
    const index = this.read(cell);
    if (Number.isNaN(index)) return this.skip();
    if (index === UNREADABLE) return this.countUnreadable(textOf(cell) ?? "[…]", line);
    this.usable++;
    this.counts[index]!++;
    return Number.NaN;
  }
}
