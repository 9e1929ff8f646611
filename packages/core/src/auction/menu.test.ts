import { expect, test } from "vitest";
import { suggestLevels } from "./menu.js";
import { solve } from "./solve.js";

test.each([
  ["three equal providers", [1000, 1000, 1000], 0.5],
  ["eight equal providers, near their limit", Array(8).fill(1000), 0.02],
  ["mixed sizes", [20, 50, 400, 900, 1500, 3000, 3000], 0.05],
  ["individuals", Array(500).fill(1), 1],
  ["undeclared sizes", Array(6).fill(null), 0.3],
])("the menu lets %s clear under the default terms", async (_, rowCounts, targetVariance) => {
  const levels = suggestLevels(
    { targetVariance },
    rowCounts.map((rows) => 100 / (rows ?? Infinity)),
  );
  const bids = rowCounts.map((rows, i) => ({
    provider: `p${i}`,
    costs: levels.map((level) => (level > 100 / (rows ?? Infinity) ? (1 + i) / level : null)),
  }));
  expect(bids.every(({ costs }) => costs.at(-1) !== null)).toBe(true);
  expect((await solve({ levels, targetVariance, bids })).worstCaseVariance).toBeLessThanOrEqual(
    targetVariance,
  );
});

test.each([
  ["strict", [1000, 1000]],
  ["exact", [1000]],
])("where someone must be pivotal, a budget still buys the target (%s)", async (guarantee, rowCounts) => {
  const terms = { targetVariance: 0.3, guarantee };
  const levels = suggestLevels(
    terms,
    rowCounts.map((rows) => 100 / (rows ?? Infinity)),
  );
  const bids = rowCounts.map((rows, i) => ({
    provider: `p${i}`,
    costs: levels.map((level) => (level > 100 / rows ? 1 / level : null)),
  }));
  expect((await solve({ ...terms, levels, bids, budget: 1000 })).shortfall).toBe(0);
});
