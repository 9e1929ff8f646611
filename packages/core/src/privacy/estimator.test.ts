import { expect, test } from "vitest";
import { SeededRandom } from "../../../../test/support/seeded-random.js";
import { calibrate, PrivateMean, SampleMean } from "./estimator.js";

const domain = { bounds: [0, 10], populationVariance: 25 };
const filled = (mean, values) => {
  for (const value of values) mean.add(value);
  return mean;
};

test("noise makes up what sampling leaves of the level", () => {
  // 100 rows: sampling variance 0.25 and sensitivity 0.1, so level 2.25 leaves noise of variance 2.
  expect(calibrate("laplace", domain, 100, 2.25).loss).toEqual({ noise: "laplace", epsilon: 0.1 });
  expect(calibrate("gaussian", domain, 100, 2.25).loss).toEqual({ noise: "gaussian", rho: 0.0025 });
  expect(calibrate("none", domain, 100, 2.25).rows).toBe(12);
});

test("a level that the rows cannot meet is not offered", () => {
  expect(calibrate("laplace", domain, 100, 0.25)).toBeNull();
  expect(calibrate("laplace", domain, 0, 1e9)).toBeNull();
  expect(calibrate("none", domain, 100, 0.25).rows).toBe(100);
  expect(calibrate("none", domain, 100, 0.249)).toBeNull();
});

test.each(["laplace", "gaussian"])(
  "%s: one wild row moves the answer by the sensitivity and no more",
  (noise) => {
    const { loss } = calibrate(noise, domain, 4, 50);
    const answer = (row) =>
      filled(new PrivateMean(domain), [3, 4, 5, row]).release(loss, new SeededRandom(1));
    expect(answer(1e300) - answer(-1e300)).toBeCloseTo(10 / 4, 12);
  },
);

// The variance's standard error is at most √(5/20,000) = 1.6%; 8% is five of them, and a scale 10% off is 19%.
test.each(["laplace", "gaussian"])(
  "%s: answers are unbiased at a bound, with the calibrated variance",
  (noise) => {
    const random = new SeededRandom(3);
    const mean = filled(new PrivateMean(domain), Array(100).fill(10));
    const { loss } = calibrate(noise, domain, 100, 2.25);
    const errors = Array.from({ length: 20_000 }, () => mean.release(loss, random) - 10);
    expect(Math.abs(errors.reduce((a, b) => a + b) / errors.length)).toBeLessThan(
      5 * Math.sqrt(2 / errors.length),
    );
    expect(Math.abs(errors.reduce((total, e) => total + e * e, 0) / errors.length / 2 - 1)).toBeLessThan(
      0.08,
    );
  },
);

test("a sample takes every pair of rows equally often", () => {
  const random = new SeededRandom(4);
  const counts = new Map();
  for (let i = 0; i < 12_000; i++) {
    const pairSum = Math.round(2 * filled(new SampleMean(domain, 2, random), [1, 2, 4, 8]).release());
    counts.set(pairSum, (counts.get(pairSum) ?? 0) + 1);
  }
  expect([...counts.keys()].sort((a, b) => a - b)).toEqual([3, 5, 6, 9, 10, 12]);
  for (const count of counts.values()) expect(Math.abs(count - 2000)).toBeLessThan(5 * 41);
});

test("the private sum does not show when the object is logged", () => {
  expect(JSON.stringify(filled(new PrivateMean(domain), [7]))).toBe('{"rows":1}');
});
