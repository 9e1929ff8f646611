import { expect, test } from "vitest";
import { pool } from "./pooling.js";

test("pooling matches metafor's equal-effects model", () => {
  const variances = [0.5, 1, 2, 0.25, 4, 1];
  expect(
    pool([10.2, 9.1, 11.4, 10.8, 8.7, 15].map((value, i) => ({ value, variance: variances[i] }))),
  ).toEqual({
    estimate: expect.closeTo(10.9228571429, 9),
    variance: expect.closeTo(0.114285714286, 11),
    interval: [expect.closeTo(10.2602683826, 9), expect.closeTo(11.5854459031, 9)],
    heterogeneity: {
      q: expect.closeTo(22.4004285714, 9),
      pValue: expect.closeTo(0.000439329297462, 14),
      iSquared: expect.closeTo(0.776789984885, 11),
      disagree: true,
    },
  });
});

test("one estimate cannot disagree with itself", () => {
  expect(pool([{ value: 0.1, variance: 0.3 }]).heterogeneity).toEqual({
    q: 0,
    pValue: 1,
    iSquared: 0,
    disagree: false,
  });
});
