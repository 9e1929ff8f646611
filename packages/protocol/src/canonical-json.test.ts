import fc from "fast-check";
import { expect, test } from "vitest";
import { canonicalJson } from "./canonical-json.js";

/** RFC 8785 with no short cuts. */
function plainly(value) {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(plainly)}]`;
  const members = Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${plainly(value[key])}`);
  return `{${members}}`;
}

test("any JSON value is printed as the standard says", () => {
  const values = fc.oneof(
    fc.jsonValue({ stringUnit: "binary" }),
    fc.jsonValue(),
    fc.constantFrom("a\n", "\ud800", [[], []]),
  );
  fc.assert(
    fc.property(values, (value) => canonicalJson(value) === plainly(value)),
    { seed: 1, numRuns: 1000 },
  );
});

test("a list that is changed in place is printed anew", () => {
  const costs = [1.5, 2];
  expect(canonicalJson(costs)).toBe("[1.5,2]");
  costs[1] = 3;
  expect(canonicalJson(costs)).toBe("[1.5,3]");
});
