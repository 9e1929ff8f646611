import { expect, onTestFinished, test, vi } from "vitest";
import { SeededRandom } from "../../../../../test/support/seeded-random.js";
import { solve } from "../solve.js";
import { tooHard, Work } from "./work.js";

const RUNS = 40;
const named = (menus) => menus.map((costs, i) => ({ provider: `p${String(i).padStart(5, "0")}`, costs }));

/** The textbook table over whole units of gain, which shares nothing with the solver. */
function optimumByTable({ participation, reservePrice }, units, required, menus) {
  const enough = Math.ceil(required - 1e-9);
  let cheapest = Float64Array.from({ length: enough + 1 }, (_, gain) => (gain === 0 ? 0 : Infinity));
  for (const costs of menus) {
    const next = participation === "all" ? cheapest.map(() => Infinity) : cheapest.slice();
    for (let gain = 0; gain <= enough; gain++) {
      for (let j = 0; j < units.length; j++) {
        const reached = Math.min(enough, gain + units[j]);
        next[reached] = Math.min(next[reached], cheapest[gain] + (costs[j] ?? Infinity));
      }
    }
    cheapest = next;
  }
  return Math.min(
    ...cheapest.map(
      (cost, gain) => cost + (gain === enough ? 0 : (required - gain) * (reservePrice ?? Infinity)),
    ),
  );
}

/** Each makes a few price lists, which many providers then share. */
const PRICE_LISTS = {
  convex: (random, units) =>
    units.map(
      (
        (scale) => (gain) =>
          scale * gain ** 1.5
      )(1 + random.fraction()),
    ),
  "a price for each ε": (random, units) =>
    units.map(
      (
        (price) => (gain) =>
          price * Math.sqrt(gain / (1 - gain / 16))
      )(1 + random.below(2)),
    ),
  "one price": (random, units) => units.map((gain) => (random.below(3) === 0 ? null : 0.7 * gain)),
  "a fee and one price": (random, units) => units.map((gain) => 3 * gain + random.below(2)),
  "small whole costs": (random, units) => units.map(() => random.below(9)),
};

// A level that nobody offers is enough to hide the common unit from the solver.
test.each(
  Object.keys(PRICE_LISTS).flatMap((prices) => [
    [prices, "with"],
    [prices, "without"],
  ]),
)("every surplus is the gap between two tables (%s, %s a common unit)", async (prices, commonUnit) => {
  const random = new SeededRandom(12);
  let cleared = 0;
  for (let run = 0; run < RUNS; run++) {
    const units = random.shuffled([1, 2, 3, 4, 6, 7, 8, 10, 12, 15]).slice(0, 2 + random.below(5));
    const lists = Array.from({ length: [1, 2, 4, 40][random.below(4)] }, () =>
      PRICE_LISTS[prices](random, units),
    );
    const menus = Array.from({ length: 8 + random.below(32) }, () => lists[random.below(lists.length)]);
    const required = 1 + random.below(3 * menus.length) + [0, 0.3][random.below(2)];
    const terms = {
      guarantee: "exact",
      participation: random.below(4) === 0 ? "all" : "optional",
      reservePrice: [null, null, 0.7, 3.5][random.below(4)],
    };
    const odd = commonUnit === "with" ? [] : [Math.PI];
    const auction = {
      ...terms,
      levels: [...units.map((gain) => 1 / gain), ...odd],
      targetVariance: 1 / required,
      bids: named(menus.map((costs) => [...costs, ...odd.map(() => null)])),
    };
    const solution = await solve(auction).catch(
      (error) => expect(error.code).not.toBe("SOLVER_FAILED") && null,
    );
    if (!solution) continue;
    cleared++;
    const optimum = optimumByTable(terms, units, required, menus);
    expect(solution.expectedCost + (terms.reservePrice ?? 0) * solution.shortfall).toBeCloseTo(optimum, 9);
    const without = new Map(
      [...new Set(menus)].map((menu) => [
        menu,
        optimumByTable(terms, units, required, menus.toSpliced(menus.indexOf(menu), 1)),
      ]),
    );
    expect(solution.awards.map(({ surplus }) => surplus)).toEqual(
      menus.map((menu) => expect.closeTo(without.get(menu) - optimum, 9)),
    );
    for (const menu of without.keys()) {
      const variances = solution.awards.flatMap(({ lottery }, i) =>
        menus[i] === menu ? (lottery[0].variance ?? 99) : [],
      );
      expect(variances, "ties go to the name that sorts first").toEqual(variances.toSorted((a, b) => a - b));
    }
  }
  expect(cleared).toBeGreaterThan(RUNS / 2);
});

test.each([
  ["precision", (level) => 7 / level],
  ["ε", (level) => 7 / Math.sqrt(level - 0.9)],
])("5,000 providers with one and the same price for %s are solved", async (_, price) => {
  const levels = [1, 1.25, 1.5, 2, 3, 5, 10, 30];
  const bids = named(Array(5000).fill(levels.map(price)));
  const auction = { levels, targetVariance: 1 / 1234.56, guarantee: "exact", bids };
  const exact = await solve(auction);
  const { expectedCost: bound } = await solve({ ...auction, guarantee: "expected" });
  expect(exact.worstCaseVariance).toBeLessThanOrEqual(auction.targetVariance);
  expect(exact.expectedCost).toBeGreaterThan(bound);
  expect(exact.expectedCost).toBeLessThan(bound + price(1));
  // Another just like it stands ready for each, so none is paid above its cost.
  expect(exact.expectedPayment).toBeCloseTo(exact.expectedCost, 6);
});

/** One price on levels with no common unit is a subset-sum problem. */
function subsetSum(providers, levelCount) {
  const levels = Array.from({ length: levelCount }, (_, j) => 1 + Math.sqrt(j + 0.1) * Math.PI ** (j / 9));
  const bids = named(Array(providers).fill(levels.map((level) => 7 / level)));
  return { levels, targetVariance: 1 / (0.2017 * providers), guarantee: "exact", bids };
}

test("past its limit on work it refuses, and meanwhile lets the event loop turn", async () => {
  let turns = 0;
  const ticker = setInterval(() => turns++, 0);
  const error = await solve(subsetSum(1000, 64)).catch((failure) => failure);
  clearInterval(ticker);
  expect(error).toMatchObject({ code: "SOLVER_FAILED", message: expect.stringContaining("limit on work") });
  expect(turns).toBeGreaterThan(1);
});

test("HiGHS takes over a small auction that passes the limit", async () => {
  const { expectedPayment } = await solve(subsetSum(6, 3));
  const spend = vi.spyOn(Work.prototype, "spend").mockImplementation(() => {
    throw tooHard();
  });
  onTestFinished(() => spend.mockRestore());
  expect((await solve(subsetSum(6, 3))).expectedPayment).toBeCloseTo(expectedPayment, 9);
  expect(spend).toHaveBeenCalled();
});

test("a signal stops it midway", async () => {
  const abort = new AbortController();
  setImmediate(() => abort.abort(new Error("enough")));
  await expect(solve(subsetSum(1000, 64), { signal: abort.signal })).rejects.toThrow("enough");
});

test("progress ends with all n + 1 programs solved", async () => {
  const seen = [];
  await solve(subsetSum(6, 3), { onProgress: (solved, total) => seen.push(`${solved}/${total}`) });
  expect([seen[0], seen.at(-1)]).toEqual(["1/7", "7/7"]);
});
