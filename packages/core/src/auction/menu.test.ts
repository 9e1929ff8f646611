import { expect, test } from "vitest";
import { restate } from "./exact/units.js";
import { suggestLevels } from "./menu.js";
import { createProblem } from "./problem.js";
import { solve } from "./solve.js";
import { fixTerms, termsInputSchema } from "./terms.js";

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

const sizes = [1, 2, 3, 4, 6, 10, 50, 1000];

test.each([{}, { siteSd: 0.3 }, { census: true }])(
  "the menu's gains are whole multiples of one unit (%o)",
  (kind) => {
    for (const providers of sizes) {
      const floors = Array.from({ length: providers }, (_, i) => (kind.census ? 0 : 1 / (1 + i)));
      const wanted = { targetVariance: 0.0731, ...kind };
      const terms = fixTerms(
        termsInputSchema.parse({ ...wanted, levels: suggestLevels(wanted, floors) }),
        providers,
      );
      // A tight target, so that no level is credited with less than its gain.
      const problem = createProblem(
        { ...terms, targetVariance: 1e-5 },
        new Float64Array(2 * terms.levels.length),
        null,
      );
      expect(restate(problem).isWhole).toBe(true);
    }
  },
);

test.each(["strict", "exact"])(
  "with competition, the finest level stays at a third of the target (%s)",
  (guarantee) => {
    for (const providers of [7, 20, 1000, 100_000]) {
      const levels = suggestLevels({ targetVariance: 2, guarantee }, Array(providers).fill(0.01));
      expect(levels[0]).toBe(6);
      expect(levels.at(-1)).toBeGreaterThanOrEqual(Math.min(4 * providers, 30_000) * 2);
    }
  },
);

test.each(["strict", "exact"])(
  "a census clears with nobody pivotal, even when some decline (%s)",
  async (guarantee) => {
    for (const providers of sizes) {
      const wanted = { targetVariance: 5, guarantee, census: true };
      const levels = suggestLevels(wanted, Array(providers).fill(0));
      expect(levels.at(-1)).toBeLessThanOrEqual((2 * 5) / providers);
      for (const declined of [0, 1, 2].slice(0, providers >= 6 ? 3 : Math.min(2, providers))) {
        const bids = Array.from({ length: providers - declined }, (_, i) => ({
          provider: `p${i}`,
          costs: levels.map((level) => (1 + i) / Math.sqrt(level)),
        }));
        const targetVariance = 5 * (bids.length / providers) ** 2;
        const { worstCaseVariance } = await solve({ ...wanted, targetVariance, levels, bids });
        expect(worstCaseVariance).toBeLessThanOrEqual(targetVariance * (1 + 1e-10));
      }
    }
  },
);
