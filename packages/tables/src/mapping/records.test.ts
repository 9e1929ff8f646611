import { expect, test } from "vitest";
import { collect } from "../../../../test/support/scratch.js";
import { rowsFromRecords } from "./records.js";

const AGE = { name: "age", kind: "number", low: 0, high: 110 };
const SEX = { name: "sex", kind: "category", categories: ["female", "male"] };

async function read(cells, variable, mapping = {}) {
  const unreadable = [];
  const records = cells.map((cell) => ({ [variable.name]: cell }));
  const source = rowsFromRecords(records, { [variable.name]: mapping }, undefined, [variable], (...told) =>
    unreadable.push(told),
  );
  const batches = await collect(source([variable]));
  return { values: batches.flatMap(({ values }) => [...values[0]]), unreadable };
}

test("codes are compared before the scale, however they are written", async () => {
  const cells = [24, "36", "999.0", 999, "refused to say", 12n, null];
  expect(await read(cells, AGE, { scale: 1 / 12, offset: 1, missing: [999, "Refused to say"] })).toEqual({
    values: [3, 4, NaN, NaN, NaN, 2, NaN],
    unreadable: [],
  });
});

test("an unreadable value is missing, and is told once with no value or count", async () => {
  expect(await read([30, "secret", Infinity, {}, [1], Symbol("x"), 40], AGE)).toEqual({
    values: [30, NaN, NaN, NaN, NaN, NaN, 40],
    unreadable: [["age"]],
  });
});

test.each([
  [
    ["female", "male"],
    { recode: { 1: "male", F: "female" }, missing: [9] },
    [1, "1.0", "f", " MALE ", "9", "NA"],
    [1, 1, 0, 1, NaN, NaN],
  ],
  [["none", "unknown"], {}, ["None", "Unknown", ""], [0, 1, NaN]],
  [["no", "yes"], {}, [true, "N", "Checked", 0], [1, 0, 1, 0]],
  [["F", "M"], {}, ["f", "no", 0], [0, NaN, NaN]],
])("categories %j", async (categories, mapping, cells, values) => {
  expect((await read(cells, { ...SEX, categories }, mapping)).values).toEqual(values);
});

test("a read uses the round's categories, and never a column that was not offered", async () => {
  const source = rowsFromRecords([{ SEX: "male", age: 30 }], {}, undefined, [SEX]);
  const [{ values }] = await collect(source([{ ...SEX, categories: ["male", "other"] }, AGE]));
  expect(values.map(([value]) => value)).toEqual([0, NaN]);
});

test("rows stream singly or in arrays, afresh for each read, and name their person", async () => {
  async function* records() {
    yield { years: 1, id: 7 };
    yield [{ years: 2, id: " 7.0" }, null, { years: 3, id: null }];
  }
  const source = rowsFromRecords(records, { age: { column: "years" } }, "id", [AGE]);
  const expected = [{ length: 3, values: [Float64Array.of(1, 2, 3)], people: ["7", "7", ""] }];
  expect(await collect(source([AGE]))).toEqual(expected);
  expect(await collect(source([AGE]))).toEqual(expected);
  await expect(collect(source([AGE], AbortSignal.abort()))).rejects.toThrow(/abort/);
});
