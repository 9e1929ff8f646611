import { expect, test } from "vitest";
import { formatMinor, toMinorDown, toMinorUp } from "./money.js";

const cents = { code: "USD", decimals: 2 };

test("whole cents survive both roundings, and fractions go the stated way", () => {
  for (let minor = 0; minor < 20_000; minor++) {
    expect([toMinorUp(minor / 100, cents), toMinorDown(minor / 100, cents)]).toEqual([minor, minor]);
  }
  expect([toMinorUp(0.0700001, cents), toMinorDown(0.0799999, cents)]).toEqual([8, 7]);
});

test("amounts print exactly", () => {
  expect([5, -1230, 0, 10n ** 20n + 1n].map((minor) => formatMinor(minor, cents))).toEqual([
    "0.05",
    "-12.30",
    "0.00",
    "1000000000000000000.01",
  ]);
  expect(formatMinor(7, { code: "JPY", decimals: 0 })).toBe("7");
});
