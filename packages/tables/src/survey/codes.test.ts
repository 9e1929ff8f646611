import { expect, test } from "vitest";
import { CodeWatch } from "./codes.js";

function likelyCodes(values) {
  const watch = new CodeWatch(true);
  for (const value of values) watch.see(value, false);
  return watch.likely().map(({ code }) => code);
}

test.each([
  [99, 1],
  [99.9, 10],
  [99.99, 100],
])("%d amid real values is taken for a code only where it is heaped", (code, scale) => {
  const spread = Array.from({ length: 2000 }, (_, at) => (100 * scale - 20 + (at % 40)) / scale);
  expect(likelyCodes(spread)).toEqual([]);
  expect(likelyCodes([...spread, ...Array(500).fill(code)])).toEqual([code]);
});
