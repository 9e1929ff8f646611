import { setImmediate as nextTurn } from "node:timers/promises";
import { invalidInput } from "#core";
import type { DataSource } from "./types.js";

/** A long array must not hold up the answers that other rounds are owed. */
const VALUES_PER_TURN = 16_384;

/** Gives each usable value to `visit`. No error here quotes a value, since errors are logged. */
export async function forEachValue(
  source: DataSource,
  visit: (value: number) => void,
  signal?: AbortSignal,
): Promise<void> {
  const take = (value: unknown): void => {
    if (value === null || value === undefined || Number.isNaN(value)) return;
    if (typeof value !== "number" && typeof value !== "boolean" && typeof value !== "bigint") {
      throw invalidInput(
        `The data holds a value of type ${typeof value}. Convert each to a number or a boolean.`,
      );
    }
    const number = Number(value);
    if (!Number.isFinite(number)) throw invalidInput("The data holds an infinite value.");
    visit(number);
  };
  const values = typeof source === "function" ? await source() : source;
  if (typeof values !== "object" || values === null)
    throw invalidInput("The data function must give an array, or an iterable of values.");
  if (Symbol.asyncIterator in values) {
    for await (const item of values) {
      signal?.throwIfAborted();
      for (const value of Array.isArray(item) ? item : [item]) take(value);
    }
  } else {
    let taken = 0;
    for (const value of values) {
      take(value);
      if (++taken % VALUES_PER_TURN === 0) await nextTurn();
    }
  }
}

export async function countRows(source: DataSource): Promise<number> {
  let rows = 0;
  await forEachValue(source, () => rows++);
  return rows;
}
