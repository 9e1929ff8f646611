// Each check is a chi-squared test that a correct sampler fails with probability 1e-6. The seeds are fixed.
import { describe, expect, test } from "vitest";
import { SeededRandom } from "../../../../test/support/seeded-random.js";
import { chiSquaredTail } from "../distributions.js";
import { sampleBernoulli, sampleBernoulliExp } from "./bernoulli.js";
import { sampleDiscreteGaussian } from "./gaussian.js";
import { sampleDiscreteLaplace, sampleGeometric } from "./laplace.js";
import { sampleUniformBelow, secureRandom } from "./random.js";

const FALSE_ALARM = 1e-6;
const DRAWS = 30_000;

const ratio = (value) => ({ numerator: BigInt(Math.round(value * 1e4)), denominator: 10_000n });
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);

/** Whether draws fit P(x) ∝ weight(x) on `support`. Rare values, and any outside it, share one cell. */
function fits(sample, support, weight) {
  const random = new SeededRandom(2020);
  const counts = new Map();
  for (let i = 0; i < DRAWS; i++) {
    const x = Number(sample(random));
    counts.set(x, (counts.get(x) ?? 0) + 1);
  }
  const mass = support.reduce((total, x) => total + weight(x), 0);
  const cells = support
    .map((x) => [counts.get(x) ?? 0, (DRAWS * weight(x)) / mass])
    .filter(([, e]) => e >= 20);
  const rest = [0, 1].map((side) => DRAWS - cells.reduce((total, cell) => total + cell[side], 0));
  if (rest[0] > 0 || rest[1] > 1e-6) cells.push(rest);
  const statistic = cells.reduce((total, [seen, due]) => total + (seen - due) ** 2 / Math.abs(due), 0);
  return chiSquaredTail(statistic, cells.length - 1) > FALSE_ALARM;
}
const fitsCoin = (sample, p) => fits(sample, [0, 1], (x) => (x ? p : 1 - p));

describe("uniform", () => {
  test.each([7n, 3n << 30n, 3n << 62n, 10n ** 50n])("is flat below %s", (limit) => {
    const sevenths = (random) => (sampleUniformBelow(limit, random) * 7n) / limit;
    expect(fits(sevenths, range(0, 6), () => 1)).toBe(true);
  });

  test("the check catches a plain remainder's bias", () => {
    expect(
      fits(
        (random) => Math.floor(((random.uint32() % (3 * 2 ** 30)) * 7) / (3 * 2 ** 30)),
        range(0, 6),
        () => 1,
      ),
    ).toBe(false);
  });

  test("the secure source keeps giving fresh words across refills", () => {
    expect(new Set(Array.from({ length: 5000 }, () => secureRandom.uint32())).size).toBeGreaterThan(4990);
  });
});

describe.each([1, 0.9, 1.1])("with the parameter multiplied by %d", (error) => {
  const correct = error === 1;

  test.each([0.3, 0.75])("Bernoulli(%d)", (p) => {
    const { numerator, denominator } = ratio(p * error);
    expect(fitsCoin((random) => sampleBernoulli(numerator, denominator, random), p)).toBe(correct);
  });

  test.each([0.6, 1, 2.5])("Bernoulli(exp(−%d))", (x) => {
    const { numerator, denominator } = ratio(x * error);
    expect(fitsCoin((random) => sampleBernoulliExp(numerator, denominator, random), Math.exp(-x))).toBe(
      correct,
    );
  });

  test.each([0.7, 4])("geometric of scale %d", (scale) => {
    const sample = (random) => sampleGeometric(ratio(scale * error), random);
    expect(fits(sample, range(0, 400), (x) => Math.exp(-x / scale))).toBe(correct);
  });

  test.each([0.5, 1, 2, 10])("discrete Laplace of scale %d", (scale) => {
    const sample = (random) => sampleDiscreteLaplace(ratio(scale * error), random);
    expect(fits(sample, range(-600, 600), (x) => Math.exp(-Math.abs(x) / scale))).toBe(correct);
  });

  test.each([0.5, 1, 7.5])("discrete Gaussian of scale %d", (sigma) => {
    const sample = (random) => sampleDiscreteGaussian(ratio((sigma * error) ** 2), random);
    expect(fits(sample, range(-200, 200), (x) => Math.exp(-(x * x) / (2 * sigma * sigma)))).toBe(correct);
  });
});

// Five standard errors: a false alarm has probability about 6e-7.
test.each([
  ["Laplace", sampleDiscreteLaplace, 1, 1.841347188416],
  ["Laplace", sampleDiscreteLaplace, 2, 7.835396178066],
  ["Laplace", sampleDiscreteLaplace, 10, 199.8334166336],
  ["Gaussian", sampleDiscreteGaussian, 0.25, 0.2150126750881],
  ["Gaussian", sampleDiscreteGaussian, 1, 0.9999997887677],
])("discrete %s has the reference variance (%#)", (_, sample, parameter, variance) => {
  const random = new SeededRandom(12);
  const squares = Array.from({ length: DRAWS }, () => Number(sample(ratio(parameter), random)) ** 2);
  const mean = squares.reduce((a, b) => a + b) / DRAWS;
  const standardError = Math.sqrt(squares.reduce((total, x) => total + (x - mean) ** 2, 0)) / DRAWS;
  expect(Math.abs(mean - variance)).toBeLessThan(5 * standardError);
});
