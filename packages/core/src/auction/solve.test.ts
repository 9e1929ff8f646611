import { expect, test } from "vitest";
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
  [{ siteSd: -1 }, /siteSd: must not be negative/],
  [{ siteSd: 1e20 }, /too close to tell apart beside the site SD/],
  [{ siteSd: 1, census: true }, /census has no spread between sites/],
  [{ census: true, bids: bids([5, 1], [6, null]) }, /"p2".*offer its coarsest level, 4/],
  [{ census: true, bids: bids([5, 1], [1, 2]) }, /"p2".*no level may cost less than the coarsest/],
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
  { solver: "fast", guarantee: "exact" },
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

test.each([
  { solver: "fast" },
  { solver: "highs" },
  { guarantee: "exact" },
  { solver: "highs", guarantee: "exact" },
])("one absurd cost does not blur the others' payments (%o)", async ({ solver, guarantee = "expected" }) => {
  const sane = { ...auction, guarantee, targetVariance: 0.9 };
  const { awards } = await solve(
    { ...sane, bids: [...sane.bids, { provider: "z", costs: [1e18, 1e17] }] },
    { solver },
  );
  const expected = (await solve(sane, { solver })).awards.map(({ surplus }) => expect.closeTo(surplus, 9));
  expect(awards.map(({ surplus }) => surplus)).toEqual([...expected, 0]);
});

test.each([{ solver: "highs" }, { guarantee: "exact" }, { solver: "highs", guarantee: "exact" }])(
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

test.each(["fast", "highs"])(
  "exact does not accept a purchase that misses a target by a hair (%s)",
  async (solver) => {
    const menus = bids([770, 120], [7.5, 5.2], [120, 460], [1.3, 230], [31, 1.7]);
    const solution = await solve(
      {
        levels: [58, 93],
        targetVariance: 19.33333333,
        guarantee: "exact",
        bids: menus,
      },
      { solver },
    );
    expect(solution.worstCaseVariance).toBeLessThanOrEqual(19.33333333);
    expect(solution.expectedCost).toBeCloseTo(120 + 5.2 + 1.3 + 1.7, 9);
  },
);

test("an exact auction too large for HiGHS is refused before any solve", async () => {
  const many = { ...auction, guarantee: "exact", bids: bids(...Array(101).fill([5, 1])) };
  const onProgress = () => expect.unreachable();
  await expect(solve(many, { solver: "highs", onProgress })).rejects.toThrow("at most 100 providers");
});

test("a spread between sites makes a second site worth more than less noise from the first", async () => {
  const market = {
    levels: [0.5, 2],
    targetVariance: 0.9,
    guarantee: "exact",
    bids: bids([1, 1], [5, 4], [6, 4], [9, 5], [9, 6]),
  };
  const bought = async (terms) => (await solve(terms)).awards.map(({ lottery }) => lottery[0].variance);
  expect(await bought(market)).toEqual([0.5, null, null, null, null]);
  expect(await bought({ ...market, siteSd: 1 })).toEqual([0.5, 0.5, null, null, null]);
});

test("a census pays the entrance reward for its coarsest level, and a VCG price for anything finer", async () => {
  const census = { levels: [1, 4], targetVariance: 9, guarantee: "exact", census: true, entranceReward: 3 };
  const solution = await solve({ ...census, bids: bids([5, 1], [9, 2], [9, 3]) });
  expect(solution.worstCaseVariance).toBe(9);
  expect(solution.awards.map(({ lottery }) => lottery)).toEqual([
    [{ variance: 1, probability: 1, payment: 3 + (9 - 3) }],
    [{ variance: 4, probability: 1, payment: 3 }],
    [{ variance: 4, probability: 1, payment: 3 }],
  ]);
});

test("a strict solution says what exact would have paid, if that is clearly less", async () => {
  const strict = await solve(auction);
  const exact = await solve({ ...auction, guarantee: "exact" });
  expect(strict.exactHint).toEqual({
    strictPayment: strict.expectedPayment,
    exactPayment: exact.expectedPayment,
  });
  expect(exact).not.toHaveProperty("exactHint");
  const slightMargin = { ...auction, targetVariance: 0.05, bids: bids(...Array(100).fill([5, 1])) };
  expect(await solve(slightMargin)).not.toHaveProperty("exactHint");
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
