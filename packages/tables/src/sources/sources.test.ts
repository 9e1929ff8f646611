import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { collect, eventually, scratchFile, scratchFolder } from "../../../../test/support/scratch.js";
import { passwordIn } from "./database-url.js";
import { refusalOf } from "./grid.fixture.js";
import { gunzipped, isGzip, openGrid, withoutPassword } from "./index.js";

describe("telling the format", () => {
  test.each([
    ["a CSV named as a workbook", "a,b\n1,2\n"],
    ["a CSV whose first column is PAR1", "PAR1,PAR2\n1,2\n"],
    ["gzip", gzipSync("a\n1\n")],
    ["an empty file", ""],
  ])("%s is left to the text reader", async (_, content) => {
    expect(await openGrid({ path: scratchFile(content, "data.xlsx") })).toBeNull();
  });

  test("so are a missing file, a folder, and a pipe, which is not opened", async () => {
    const folder = scratchFolder();
    execFileSync("mkfifo", [join(folder, "pipe")]);
    for (const name of ["missing", ".", "pipe"])
      expect(await openGrid({ path: join(folder, name) })).toBeNull();
  });

  test("another kind of URL is refused without its password", async () => {
    expect(await refusalOf({ path: "postgresql+psycopg2://ann:pw@db/x" })).toBe(
      "postgresql+psycopg2://ann@db/x: name a file, or a postgres:// URL.",
    );
  });

  test("an old or locked workbook is named as such", async () => {
    const path = scratchFile(Buffer.from("d0cf11e0a1b11ae10000", "hex"));
    expect(await refusalOf({ path })).toMatch(/\.xls\), or one locked with a password/);
  });

  test.each([{ sheet: "a" }, { table: "a" }, { query: "a" }])("%o is refused for a CSV", async (option) => {
    expect(await refusalOf({ path: scratchFile("a\n1\n"), ...option })).toContain(`--${Object.keys(option)}`);
  });
});

test.each([
  ["postgres://ann:pw@db:5432/x", "postgres://ann@db:5432/x", "pw"],
  [
    "postgresql://ann:12/a#b?c=d@e@db/x?sslmode=require",
    "postgresql://ann@db/x?sslmode=require",
    "12/a#b?c=d@e",
  ],
  ["postgres://ann@site:pw@[::1]:5432/x", "postgres://ann@site@[::1]:5432/x", "pw"],
  ["postgres://db/x?password=a&b&user=ann", "postgres://db/x?user=ann", "a&b"],
  ["postgres://db:5432/x?user=ann@site&password=p@w", "postgres://db:5432/x?user=ann@site", "p@w"],
  ["postgres://ann@db:5432/x", "postgres://ann@db:5432/x", undefined],
  ["data/a:b@c.csv", "data/a:b@c.csv", undefined],
])("%s is shown as %s", (url, shown, password) => {
  expect(withoutPassword(url)).toBe(shown);
  expect(passwordIn(url)).toBe(password);
});

describe("gzip", () => {
  const unpack = async (...pieces) => Buffer.concat(await collect(gunzipped(pieces, "a.gz")));

  test("joined members are all read, wherever the pieces end", async () => {
    const packed = Buffer.concat([gzipSync("a\n1\n"), gzipSync("2\n")]);
    expect(isGzip(packed)).toBe(true);
    expect(String(await unpack(...[...packed].map((byte) => Buffer.of(byte))))).toBe("a\n1\n2\n");
  });

  test("a file that is cut short or altered is refused", async () => {
    const packed = gzipSync(randomBytes(1000));
    await expect(unpack(packed.subarray(0, -1))).rejects.toThrow(
      "a.gz: this gzip file is damaged or cut short",
    );
    packed[500] ^= 1;
    await expect(unpack(packed)).rejects.toThrow("damaged");
  });

  test("a file that swells is refused early, and its source is closed", async () => {
    const member = gzipSync(Buffer.alloc(2 ** 24));
    let given = 0;
    let isClosed = false;
    async function* bomb() {
      try {
        for (; given < 1000; given++) yield member;
      } finally {
        isClosed = true;
      }
    }
    await expect(collect(gunzipped(bomb()))).rejects.toThrow("more than 200 times its size");
    await eventually(() => expect(isClosed).toBe(true));
    expect(given).toBeLessThan(20);
  });
});
