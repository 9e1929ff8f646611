import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { crc32, gzipSync } from "node:zlib";
import fc from "fast-check";
import { ByteWriter, ParquetWriter, parquetWriteBuffer, schemaFromColumnData } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { scratchFile } from "../../../../../test/support/scratch.js";
import { readGrid, refusalOf } from "../grid.fixture.js";
import { PageDecoder } from "./page.js";
import { converterFor } from "./values.js";

const sample = (name) => ({ path: fileURLToPath(new URL(`samples/${name}.parquet`, import.meta.url)) });
const written = (options) => ({ path: scratchFile(Buffer.from(parquetWriteBuffer(options))) });
const counted = (length) =>
  Array.from({ length }, (_, i) => [i, i % 7 ? (i % 50) / 4 : null, `ward ${i % 3}`]);

test("every type is read as a CSV would hold it", async () => {
  const { names, rows } = await readGrid(sample("types"));
  expect(Object.fromEntries(names.map((name, at) => [name, rows.map((row) => row[at])]))).toEqual({
    small: [-3, null],
    id: ["9007199254740993", 7],
    unsigned: ["18446744073709551615", 7],
    count: [4_000_000_000, 7],
    weight: [70.1, "NaN"],
    height: [1.75, "-Infinity"],
    price: [0.3, null],
    dose: [-12.3456, null],
    wide: [70.1, -1e-18],
    long_id: ["123456789012345678901234567890", -7],
    smoker: [true, false],
    name: ["Zoë", ""],
    ward: ["b", null],
    hash: ["\\xff00", "ok"],
    key: ["123e4567-e89b-12d3-a456-426614174000", null],
    notes: ['{"a":1}', null],
    born: ["1960-02-29", "(not a date)"],
    seen: ["2024-01-02T03:04:05.500", null],
    seen_ns: ["2024-01-02T03:04:05", null],
    sent: ["2024-01-02T01:04:05Z", null],
    woke: ["06:30:00", null],
    "vitals.pulse": [60, null],
    "vitals.blood.high": [120, null],
    visits: ["(a list)", "(a list)"],
    labs: ["(a list)", "(a list)"],
  });
});

test("Spark's timestamps are read", () => {
  expect(converterFor({ name: "", type: "INT96" })((2_440_589n << 64n) + 3600n * 10n ** 9n)).toBe(
    "1970-01-02T01:00:00",
  );
});

test("a float32 gives back any decimal of six digits, and never another float", () => {
  const toCell = converterFor({ name: "", type: "FLOAT" });
  const decimals = fc.tuple(fc.integer({ min: -999_999, max: 999_999 }), fc.integer({ min: -30, max: 30 }));
  const options = { seed: 1, numRuns: 5000 };
  fc.assert(
    fc.property(decimals, ([digits, power]) => {
      const decimal = Number(`${digits}e${power}`);
      return toCell(Math.fround(decimal)) === decimal;
    }),
    options,
  );
  fc.assert(
    fc.property(fc.float({ noNaN: true }), (float) => Math.fround(Number(toCell(float))) === float),
    options,
  );
});

test.each(["uncompressed", "snappy", "gzip", "brotli", "lz4", "zstd", "delta"])(
  "%s pages are read",
  async (name) => {
    expect(await readGrid(sample(name))).toMatchObject({
      names: ["id", "score", "ward"],
      rows: counted(200),
    });
  },
);

test("columns stay in step across pages and row groups, in any order", async () => {
  const rows = counted(3000).map((row, at) => [...row, at % 5 ? at % 2 === 0 : null]);
  const columnData = ["INT32", "FLOAT", "STRING", "BOOLEAN"].map((type, at) => ({
    name: type,
    type,
    data: rows.map((row) => row[at]),
  }));
  const place = written({ columnData, pageSize: 700, rowGroupSize: 1100 });
  expect((await readGrid(place)).rows).toEqual(rows);
  expect((await readGrid(place, [2, 0, 2])).rows).toEqual(rows.map((row) => [row[2], row[0], row[2]]));
  expect((await readGrid(place, [])).rows).toHaveLength(3000);
});

test("a file with no rows has its names", async () => {
  const place = written({ columnData: [{ name: "age", type: "INT32", data: [] }] });
  expect(await readGrid(place)).toMatchObject({ names: ["age"], rows: [] });
});

describe("refusals", () => {
  const snappy = readFileSync(sample("snappy").path);

  test("a file that is cut short or encrypted", async () => {
    expect(await refusalOf({ path: scratchFile(snappy.subarray(0, -9)) })).toMatch(/damaged or cut short/);
    expect(await refusalOf({ path: scratchFile("PARE\x10\0\0\0PARE") })).toMatch(/encrypted/);
  });

  test("damage anywhere ends in rows or a refusal, never in the library's own error", async () => {
    const path = scratchFile("");
    for (const name of ["uncompressed", "snappy", "delta"]) {
      const bytes = readFileSync(sample(name).path);
      for (let at = 5; at < bytes.length; at += 23) {
        writeFileSync(path, bytes.with(at, 255 - bytes[at]));
        expect(await refusalOf({ path })).toMatch(/no refusal|damaged|200 times|a page holds/);
      }
    }
  });

  const zeros = (count, length) => ({
    columnData: [
      { name: "a", type: "BYTE_ARRAY", encoding: "PLAIN", data: Array(count).fill(new Uint8Array(length)) },
    ],
    codec: "GZIP",
    statistics: false,
  });

  test("pages that swell", async () => {
    const place = written({ ...zeros(70, 2 ** 20), compressors: { GZIP: gzipSync } });
    expect(await refusalOf(place)).toMatch(/200 times/);
  });

  test("a page that is too large, before it is unpacked", async () => {
    const place = written({
      ...zeros(1, 129 * 2 ** 20),
      compressors: { GZIP: () => Buffer.from("no gzip") },
    });
    expect(await refusalOf(place)).toMatch(/more than 128 MiB/);
  });

  test("a few bytes that stand for a great many rows", async () => {
    const writer = new ByteWriter();
    const columnData = [{ name: "a", data: [1] }];
    const file = new ParquetWriter({ writer, schema: schemaFromColumnData({ columnData }) });
    await file.write({ columnData });
    file.row_groups[0].num_rows = 10n ** 10n;
    await file.finish();
    const path = scratchFile(Buffer.from(writer.getBuffer()));
    expect(await refusalOf({ path })).toMatch(/200 times/);
  });

  test("a page that fails its checksum, or holds more than its header says", () => {
    const column = { element: { name: "a", type: "INT32" }, presentLevel: 0, toCell: Number };
    const decode = (bytes, crc) =>
      new PageDecoder(column, "GZIP").decode(
        { uncompressed_page_size: 4, crc, data_page_header: { num_values: 1, encoding: "PLAIN" } },
        bytes,
      );
    const seven = gzipSync(Int32Array.of(7));
    expect(decode(seven, crc32(seven) | 0)).toEqual([7]);
    expect(() => decode(seven, 1)).toThrow("checksum");
    expect(() => decode(gzipSync(Buffer.alloc(2 ** 20)), undefined)).toThrow("larger than 4 bytes");
  });
});
