import { assert } from "../errors/errors.js";
import type { RandomWords } from "../privacy/random.js";
import { GRID_STEPS, type NoisyLoss, PrivateTotals, toGrid } from "../privacy/totals.js";
import { grown, PersonNumbers } from "./people.js";
import { rowPlacer } from "./placing.js";
import { cellCount, type Question } from "./question.js";
import type { NumberVariable, RowBatch } from "./variable.js";

const PAGE_ROWS = 1 << 14;

/** A value's place between the bounds runs from 0 to this, so that it fits in 32 bits. */
const TOP_POSITION = 2 ** 32 - 1;

/** Rows that wait until it is known how many of each person's match: ten bytes each. */
class Page {
  length = 0;
  readonly people = new Uint32Array(PAGE_ROWS);
  readonly cells = new Uint16Array(PAGE_ROWS);
  readonly positions = new Uint32Array(PAGE_ROWS);
}

/**
 * Spreads each person's one unit of mass over a question's cells, evenly among their matching rows.
 * A row that does not match takes the same steps, into spare cells. The totals leave only through `release`.
 */
export class CellTally {
  readonly #cellCount: number;
  readonly #place: ReturnType<typeof rowPlacer>;
  /** Where a mean's variable is among the columns. */
  readonly #mean: (NumberVariable & { column: number }) | null;
  readonly #totals: PrivateTotals;
  readonly #cells = new Int32Array(PAGE_ROWS);
  readonly #positions = new Uint32Array(PAGE_ROWS).fill(TOP_POSITION);
  /** `null` once finished. */
  #people: PersonNumbers | null = new PersonNumbers();
  #matchingRows = new Uint32Array(1024);
  #pages = [new Page()];

  constructor(question: Question) {
    const column = question.variables.findIndex(({ name }) => name === question.variable);
    this.#mean =
      question.kind === "mean" ? { ...(question.variables[column] as NumberVariable), column } : null;
    this.#cellCount = cellCount(question);
    this.#place = rowPlacer(question);
    this.#totals = new PrivateTotals(this.#cellCount, 2);
  }

  /** The batch's values are in the order of `question.variables`. */
  add({ length, values, people }: RowBatch): void {
    assert(this.#people, "no row is added to a finished tally");
    for (let start = 0; start < length; start += PAGE_ROWS) {
      const cells = this.#cells.subarray(0, Math.min(PAGE_ROWS, length - start));
      const columns = values.map((column) => column.subarray(start));
      this.#place(columns, cells);
      if (this.#mean) this.#locate(columns[this.#mean.column]!, cells.length, this.#mean);
      if (people) this.#hold(cells, people, start, this.#people);
      else for (let row = 0; row < cells.length; row++) this.#spread(cells[row]!, this.#positions[row]!, 1);
    }
  }

  /** Does the last of the work that depends on the rows. */
  finish(): void {
    if (!this.#people) return;
    for (const page of this.#pages) this.#spreadPage(page);
    this.#totals.carry();
    this.#people = null;
    this.#pages = [];
    this.#matchingRows = new Uint32Array();
  }

  /** Every cell's total, in people, with fresh noise. Each call spends `loss` again. */
  release(loss: NoisyLoss, random: RandomWords): number[] {
    this.finish();
    return this.#totals.release(loss, random);
  }

  #locate(values: Float64Array, rows: number, { low, high }: NumberVariable): void {
    for (let row = 0; row < rows; row++) this.#positions[row] = toGrid(values[row]!, low, high, TOP_POSITION);
  }

  #hold(cells: Int32Array, ids: readonly string[], start: number, people: PersonNumbers): void {
    let page = this.#pages.at(-1)!;
    for (let row = 0; row < cells.length; row++) {
      const id = ids[start + row]!;
      if (id === "") continue;
      const person = people.numberOf(id);
      if (person === this.#matchingRows.length) this.#matchingRows = grown(this.#matchingRows, person + 1);
      this.#matchingRows[person]! += +(cells[row]! < this.#cellCount);
      if (page.length === PAGE_ROWS) {
        page = new Page();
        this.#pages.push(page);
      }
      page.people[page.length] = person;
      page.cells[page.length] = cells[row]!;
      page.positions[page.length++] = this.#positions[row]!;
    }
  }

  #spreadPage({ length, people, cells, positions }: Page): void {
    for (let row = 0; row < length; row++) {
      const matching = this.#matchingRows[people[row]!]!;
      this.#spread(cells[row]!, positions[row]!, matching + +(matching === 0));
    }
  }

  /**
   * A row's mass is rounded down, so a person's rows never add up to more than one unit. What is not put in its
   * cell goes in the next; outside a mean, that is nothing.
   */
  #spread(cell: number, position: number, matchingRows: number): void {
    const mass = Math.floor(GRID_STEPS / matchingRows);
    const first = Math.floor((position / TOP_POSITION) * mass + 0.5);
    this.#totals.add(cell, first);
    this.#totals.add(cell + 1, mass - first);
  }
}
