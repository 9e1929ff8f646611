import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { solve } from "./solve.js";

// Objectives and surpluses on which rational arithmetic and n + 1 native HiGHS solves agree.
const vectors = readFileSync(new URL("auctions.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));

test("all the vectors are present", () => expect(vectors).toHaveLength(160));

describe.each(["fast", "highs"])("%s solver", (solver) => {
  test.each(vectors)("$name", async ({ auction, expected }) => {
    if (expected.error) {
      await expect(solve(auction, { solver })).rejects.toMatchObject({ code: expected.error });
      return;
    }
    const solution = await solve(auction, { solver });
    const tolerance = 1e-9 * Math.max(expected.objective, ...auction.bids.flatMap((bid) => bid.costs));
    const objective = solution.expectedCost + (auction.reservePrice ?? 0) * solution.shortfall;
    expect(solution.requiredPrecision / expected.requiredPrecision).toBeCloseTo(1, 12);
    expect(Math.abs(objective - expected.objective)).toBeLessThanOrEqual(tolerance);
    expect(solution.awards.map((award) => award.provider)).toEqual(auction.bids.map((bid) => bid.provider));
    solution.awards.forEach((award, i) => {
      expect(Math.abs(award.surplus - expected.surplus[i])).toBeLessThanOrEqual(tolerance);
    });
  });
});
