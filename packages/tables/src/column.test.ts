import { describe, expect, test } from "vitest";
import { collect, scratchFile } from "../../../test/support/scratch.js";
import { readColumn } from "./column.js";

async function read(content, options = {}) {
  let reading;
  const source = { path: scratchFile(content), column: "net weight", ...options };
  const batches = await collect(
    readColumn(source, (finished) => {
      reading = finished;
    }),
  );
  return { values: batches.flat().sort((a, b) => a - b), ...reading };
}

const PLAIN = 'name,net weight\nZoë,1234.5\n"Li, ""Al""\nJr",-0.25\nSam,NA\nKim,70\n';
const utf16be = (text) => Buffer.from(text, "utf16le").swap16();

describe("the same rows, as people save them", () => {
  test.each([
    ["plain", PLAIN],
    ["a byte-order mark", "\ufeffnet weight,name\n1234.5,a\n-0.25,b\n,c\n70,d"],
    ["UTF-16", Buffer.from(`\ufeff${PLAIN}`, "utf16le")],
    ["UTF-16, big-endian", utf16be(`\ufeff${PLAIN}`)],
    ["UTF-16 with no mark", Buffer.from(PLAIN, "utf16le")],
    ["Windows-1252", Buffer.from(PLAIN, "latin1")],
    ["Windows line ends", PLAIN.replaceAll("\n", "\r\n")],
    ["old Mac line ends", PLAIN.replaceAll("\n", "\r")],
    ["tabs", "name\tnet weight\na, b\t1234.5\n\t-0.25\nc\tnan\nd\t70\n"],
    ["semicolons and decimal commas", "name;net weight\na;1.234,5\nb;-0,25\nc;\nd;70\n"],
    ["a sep= line", "sep=|\nname|net weight\na|1234.5\nb|-0.25\nc|N/A\nd|70\n"],
    ["a title and empty rows", `Survey of "net weight, 2024\n\n,\n${PLAIN.replace("Sam", "\n,\nSam")}\n\n`],
    ["a title that is the column's name", `Net weight,\n${PLAIN}`],
    ["another case and spacing", PLAIN.replace("net weight", ' " NET_Weight " ')],
    ["thousands commas", PLAIN.replace("1234.5", '"1,234.50"')],
    ["thousands spaces and a real minus", "net weight\n1\u202f234,5\n−0,25\nNaN\n70\n"],
    ["exponents", "net weight\n1.2345e3\n-25E-2\nnull\n+70\n"],
    ["a delimiter ending each row", "name,net weight\na,1234.5,\nb,-.25,\nc,,\nd,70.,\n"],
    [
      "JSON",
      JSON.stringify(
        [
          { "net weight": 1234.5, note: '"],\\' },
          { "Net Weight": "-0.25" },
          { other: [1, {}] },
          { "net weight": 70 },
        ],
        null,
        1,
      ),
    ],
    [
      "JSON Lines from Python",
      '{"net weight":1234.5}\r\n\r\n{"net weight":-0.25}\r\n{"net weight":NaN,"s":"NaN"}\r\n{"net weight":70}',
    ],
  ])("%s", async (_, content) => {
    expect(await read(content)).toMatchObject({ values: [-0.25, 70, 1234.5], skipped: 1 });
  });
});

test("in a file of one column, an empty line between values is a blank cell", async () => {
  expect(await read('net weight\n\n1\n\n""\n3\n\n\n')).toMatchObject({ values: [1, 3], skipped: 2 });
});

test("a category called average is not a summary row", async () => {
  expect((await read(`rating,net weight\n${"average,1\n".repeat(6)}`)).values).toHaveLength(6);
});

test("yes and no, true and false, 1 and 0", async () => {
  expect((await read("net weight\nYes\nno\nTRUE\nfalse\n1\n0\n")).values).toEqual([0, 0, 0, 1, 1, 1]);
  expect((await read('[{"net weight":true},{"net weight":false}]')).values).toEqual([0, 1]);
});

test.each([
  ["a later value shows decimals", "net weight\n1,234\n0,5\n", {}, [0.5, 1.234]],
  ["a later value shows thousands", "net weight\n1,234\n1,000,000\n", {}, [1234, 1e6]],
  ["semicolons imply decimal commas", "a;net weight\nx;1,234\n", {}, [1.234]],
  ["commas imply decimal points", 'a,net weight\nx,"1,234"\nx,950\n', {}, [950, 1234]],
  [
    "a point is a decimal unless something says otherwise",
    "net weight\n1.234\n-2.345\n",
    {},
    [-2.345, 1.234],
  ],
  ["the option settles it", "a;net weight\nx;1.234\n", { decimal: "," }, [1234]],
])("1,234: %s", async (_, content, options, values) => {
  expect((await read(content, options)).values).toEqual(values);
});

test.each([
  ["net weight\n5\n1,234\n", /line 3: the separator could mark either/],
  ["a;net weight\nx;1.234\n", /line 2: the separator could mark either/],
  ["a\tnet weight\nx\t987\nx\t1.234\n", /line 3: the separator could mark either/],
  ["net weight\n1.5\n2,5\n", /line 3: .*but line 2 has "."/],
  [`${PLAIN}Jo,71 kg\n`, /line 7: the value is not a number/],
  ["net weight\n0x10\n", /line 2: the value is not a number/],
  ["net weight\n12,34,5\n", /line 2: the value is not a number/],
  ["net weight\n-\n", /line 2: the value is not a number/],
  ["net weight\n-Inf\n", /line 2: the value is infinite/],
  ["net weight\n1e999\n", /line 2: the value is infinite/],
  ["net weight\n70\nno\n", /line 3: the value is a word for yes or no/],
  ["a,net weight\nx,1,5\n", /line 2: the row has 3 cells, but the header has 2/],
  ["a,net weight,note\nx,2,\nx,1,5,\n", /line 3: the row has 4 cells/],
  ["a,net weight\nx,1\n5\n", /line 3: the row has 1 cell,/],
  ['a,net weight\nx,1\n"y, Jr,2\nz,3\n', /line 3: the row has 3 cells.*A quote may be out of place/],
  ['a,net weight\n"x\ny",1\n",2\n",3\n', /line 4: a quote stands alone/],
  ["a,net weight\nx,1\nTotal,1\n", /line 3: the row looks like a total/],
  ["a,b,net weight\nx,y,1\n,Total,1\nSource: z,,\n", /line 3: the row looks like a total/],
  ["a;net weight\nx;1,712\nx;1.7\n", /line 2: the separator could mark either/],
  ['a,net weight\nx,"1,7"\nx,1.712\n', /line 3: the separator could mark either/],
  ["Net weight,NET WEIGHT\n1,2\n", /line 1: 2 columns are called/],
  ["a,b\n1,2\n", /no column "net weight"/],
  ['[{"net weight":1},\n{"net weight":1e999}]', /line 2: the value is infinite/],
  ['[{"net weight":1},\n{"net weight":2}', /never closed/],
  ['{"net weight":1}\n{"net weight" 2}', /line 2: the row is not valid JSON/],
  ['[{"net weight":[1,2]}]', /line 1: the value is a list/],
  ["", /empty/],
  ["PK\x03\x04workbook", /damaged/],
  [`net weight\n"${"x".repeat(2 ** 21)}`, /line 2: the row is longer than 1 MiB/],
])("bad input %# is refused with its line and cause", async (content, message) => {
  await expect(read(content)).rejects.toMatchObject({
    code: "INVALID_INPUT",
    message: expect.stringMatching(message),
  });
});

test("an error keeps the file's contents out of anything that could be logged", async () => {
  const error = await read("net weight\nsecret 71\n").catch((e) => e);
  expect(error.stack + JSON.stringify(error)).not.toContain("secret");
  expect(error.reveal()).toContain('"secret 71"');
});

test.each([0, 1, 2, 3, 4, 5, 6, 7])(
  "characters and line ends survive the boundaries between chunks (offset %d)",
  async (offset) => {
    const rows = `${"x".repeat(offset)},net weight\r\n${"€,1\r\n".repeat(40_000)}`;
    const { values, encoding } = await read(rows);
    expect([values.length, encoding]).toEqual([40_000, "utf-8"]);
    await expect(read(`${rows}x,z`)).rejects.toThrow("line 40002");
  },
);

test("a Windows-1252 header matches, and a late non-UTF-8 byte is no error", async () => {
  expect((await read(Buffer.from("co\xfbt \x80\n5\n", "latin1"), { column: "coût €" })).values).toEqual([5]);
  const late = Buffer.from(`a,net weight\n${"x,1\n".repeat(50_000)}\xe9,2\n`, "latin1");
  expect(await read(late)).toMatchObject({ encoding: "windows-1252", values: { length: 50_001 } });
});
