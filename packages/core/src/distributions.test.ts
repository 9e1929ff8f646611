import { expect, test } from "vitest";
import {
  chiSquaredTail,
  heavyMultiplier,
  normalMultiplier,
  normalScore,
  studentMultiplier,
  varianceForMargin,
  Z_95,
} from "./distributions.js";

test.each([2, 10, 400, 100_000])("the chi-squared tail with %d degrees is a Poisson sum", (degrees) => {
  for (const deviations of [-0.9, 0, 0.1, 1, 4]) {
    const half = (degrees + deviations * Math.sqrt(2 * degrees)) / 2;
    let logTerm = -half;
    let tail = 0;
    for (let k = 0; k < degrees / 2; logTerm += Math.log(half / ++k)) tail += Math.exp(logTerm);
    expect(chiSquaredTail(2 * half, degrees) / tail).toBeCloseTo(1, 7);
  }
});

test("margins convert at the normal quantiles", () => {
  expect(normalMultiplier(0.95)).toBeCloseTo(Z_95, 12);
  expect(normalMultiplier(0.99)).toBeCloseTo(2.575829303548901, 12);
  expect(normalMultiplier(0.5)).toBeCloseTo(0.6744897501960817, 12);
  expect(varianceForMargin(0.5, 0.95)).toBeCloseTo(0.0650794, 6);
});

test.each([
  [0.5, 1, 1],
  [0.5, 4.5, 0.732866686236],
  [0.5, 1e5, 0.6744922035533],
  [0.9, 2, 2.919985580354],
  [0.9, 999, 1.646380345428],
  [0.95, 1, 12.70620473617],
  [0.95, 1.37, 6.885073156642],
  [0.95, 19, 2.093024054408],
  [0.95, 1e5, 1.959987707535],
  [0.999, 1, 636.6192487688],
  [0.999, 4.5, 7.580740499373],
])("Student's multiplier at %d with %d degrees is R's qt", (confidence, degrees, expected) => {
  expect(studentMultiplier(confidence, degrees) / expected).toBeCloseTo(1, 8);
});

test.each([2, 3, 5, 10, 20])(
  "the tails of one and two Laplace draws at %d deviations are right to a tenth",
  (x) => {
    const tail = (heaviness) => chiSquaredTail(normalScore(x, heaviness) ** 2, 1);
    expect(Math.abs(tail(1) / Math.exp(-Math.SQRT2 * x) - 1)).toBeLessThan(0.1);
    expect(Math.abs(tail(0.5) / ((1 + x) * Math.exp(-2 * x)) - 1)).toBeLessThan(0.1);
  },
);

test("many Laplace draws are normal, and one needs a wider multiplier", () => {
  expect(heavyMultiplier(Z_95, 0)).toBeCloseTo(Z_95, 12);
  expect(heavyMultiplier(Z_95, 1e-6)).toBeCloseTo(Z_95, 5);
  expect(1 - Math.exp(-Math.SQRT2 * heavyMultiplier(Z_95, 1))).toBeCloseTo(0.951, 2.5);
});
