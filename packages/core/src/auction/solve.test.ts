import { expect, test } from "vitest";
import { MAX_EXACT_PROVIDERS } from "./highs-solver.js";
import { solve, solveMatrix } from "./solve.js";

const bids = (...menus) => menus.map((costs, i) => ({ provider: `p${i + 1}`, costs }));
const auction = { levels: [1, 4], targetVariance: 2, bids: bids([5, 1], [6, 2], [9, 2], [9, 3]) };

test.each([
  [
    { bids: [...auction.bids, auction.bids[1]] },
    /bids\[4\] \(provider "p2"\): duplicate provider.*bids\[1\]/,
  ],
  [{ levels: [4, 4] }, /levels\[1\]: level 4 is listed twice/],
  [{ levels: [0, 4] }, /levels\[0\]: must be above zero/],
  [{ bids: bids([5, 1], [6, -2]) }, /bids\[1\] \(provider "p2"\), costs\[1\].*level 4 has -2/],
  [{ bids: bids([Infinity, 1]) }, /costs\[0\].*has Infinity/],
  [{ bids: bids([Number.NaN, 1]) }, /costs\[0\].*has NaN/],
  [{ bids: bids(["5", 1]) }, /the text "5"/],
  [{ bids: bids([5, 1], [6]) }, /bids\[1\].*1 cost for 2 levels/],
  [{ bids: bids([null, null]), participation: "all" }, /offers no level/],
  [{ targetVariance: Number.NaN }, /targetVariance: must be a finite number/],
  [{ targetVariance: undefined }, /targetVariance: is missing/],
  [{ entranceReward: -1 }, /entranceReward: must not be negative/],
  [{ reserveprice: 3 }, /Unrecognized key: "reserveprice"/],
  [{ entranceReward: 1, budget: 3 }, /budget of 3 does not cover the 4/],
])("refuses %j, naming the place", async (change, message) => {
  await expect(solve({ ...auction, ...change })).rejects.toMatchObject({
    code: "INVALID_INPUT",
    message: expect.stringMatching(message),
  });
});

test("solveMatrix refuses ragged and negative costs", async () => {
  const terms = { levels: [1, 4], targetVariance: 2 };
  await expect(solveMatrix(terms, Float64Array.of(1, 2, 3))).rejects.toThrow(/whole rows/);
  await expect(solveMatrix(terms, Float64Array.of(1, 2, 3, -4))).rejects.toThrow(/row 1.*level 4 has -4/);
});

test("the targets that INFEASIBLE names can be typed back in", async () => {
  const error = await solve({ ...auction, targetVariance: 0.01 }).catch((e) => e);
  expect(error.code).toBe("INFEASIBLE");
  const [, smallest, bounded] = error.message.match(/reach is ([\d.]+) \(([\d.]+) with/).map(Number);
  await expect(solve({ ...auction, targetVariance: smallest * 0.999 })).rejects.toMatchObject({
    code: "INFEASIBLE",
  });
  await expect(solve({ ...auction, targetVariance: smallest })).rejects.toThrow(
    /without provider "p1".*budget.*exact/,
  );
  expect((await solve({ ...auction, targetVariance: bounded })).shortfall).toBe(0);
});

test("a budget and a reserve price together give the lower price", async () => {
  expect((await solve({ ...auction, budget: 25, reservePrice: 100 })).reservePrice).toBe(10);
  expect((await solve({ ...auction, budget: 25, reservePrice: 7 })).reservePrice).toBe(7);
});

test.each([
  { solver: "fast", guarantee: "strict" },
  { solver: "highs", guarantee: "strict" },
  { solver: "highs", guarantee: "exact" },
])(
  "with no bids, a reserve price leaves all the precision as shortfall (%o)",
  async ({ solver, guarantee }) => {
    const solution = await solve({ ...auction, guarantee, bids: [], reservePrice: 3 }, { solver });
    expect(solution).toMatchObject({
      shortfall: solution.requiredPrecision,
      worstCaseVariance: null,
      awards: [],
    });
  },
);

test.each([{ solver: "fast" }, { solver: "highs" }, { guarantee: "exact" }])(
  "one absurd cost does not blur the others' payments (%o)",
  async ({ solver, guarantee = "expected" }) => {
    const sane = { ...auction, guarantee, targetVariance: 0.9 };
    const { awards } = await solve(
      { ...sane, bids: [...sane.bids, { provider: "z", costs: [1e18, 1e17] }] },
      { solver },
    );
    const expected = (await solve(sane, { solver })).awards.map(({ surplus }) => expect.closeTo(surplus, 9));
    expect(awards.map(({ surplus }) => surplus)).toEqual([...expected, 0]);
  },
);

test.each([{ solver: "highs" }, { guarantee: "exact" }])(
  "an absurd cost that must be paid blurs nobody else's (%o)",
  async ({ solver, guarantee = "expected" }) => {
    const surpluses = async (flat, dear) => {
      const all = [
        ...auction.bids,
        { provider: "y", costs: [flat, flat] },
        { provider: "z", costs: [dear, 1] },
      ];
      const { awards } = await solve(
        { ...auction, participation: "all", guarantee, targetVariance: 0.3, bids: all },
        { solver },
      );
      return awards.slice(0, 4).map(({ surplus }) => surplus);
    };
    expect(await surpluses(1e100, 1e100)).toEqual(
      (await surpluses(1, 1000)).map((surplus) => expect.closeTo(surplus, 9)),
    );
  },
);

test("exact does not accept a purchase that misses a truncated target by a hair", async () => {
  const menus = bids([770, 120], [7.5, 5.2], [120, 460], [1.3, 230], [31, 1.7]);
  const solution = await solve({
    levels: [58, 93],
    targetVariance: 19.33333333,
    guarantee: "exact",
    bids: menus,
  });
  expect(solution.worstCaseVariance).toBeLessThanOrEqual(19.33333333);
  expect(solution.expectedCost).toBeCloseTo(120 + 5.2 + 1.3 + 1.7, 9);
});

test("an exact auction past the limit is refused before any solve", async () => {
  const many = bids(...Array(MAX_EXACT_PROVIDERS + 1).fill([5, 1]));
  const onProgress = () => expect.unreachable();
  await expect(solve({ ...auction, guarantee: "exact", bids: many }, { onProgress })).rejects.toThrow(
    `at most ${MAX_EXACT_PROVIDERS} providers`,
  );
});

test("HiGHS reports progress, can be aborted, and works again afterwards", async () => {
  const abort = new AbortController();
  const onProgress = () => abort.abort(new Error("enough"));
  await expect(solve(auction, { solver: "highs", signal: abort.signal, onProgress })).rejects.toThrow(
    "enough",
  );
  const seen = [];
  await solve(auction, { solver: "highs", onProgress: (solved, total) => seen.push(`${solved}/${total}`) });
  expect(seen).toEqual(["1/5", "2/5", "3/5", "4/5", "5/5"]);
});
