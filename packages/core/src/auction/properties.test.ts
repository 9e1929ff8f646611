import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SeededRandom } from "../../../../test/support/seeded-random.js";
import { meetsTarget } from "./gain.js";
import { solve, solveMatrix } from "./solve.js";
import { costCeiling, fixTerms, guaranteedSurplus } from "./terms.js";

// Small whole costs make ties and exact fits common; the rest are generic.
const cost = fc.oneof(
  fc.integer({ min: 0, max: 6 }),
  fc.integer({ min: 0, max: 1e6 }).map((n) => n / 9973),
);
const menu = (size) =>
  fc
    .array(fc.option(cost, { freq: 6 }), { minLength: size, maxLength: size })
    .filter((costs) => costs.some((c) => c !== null));

const auctions = (fixed = {}, maxProviders = 12) =>
  fc
    .shuffledSubarray([0.5, 1, 1.3, 2, 3, 4, 7.7, 16], { minLength: 1, maxLength: 5 })
    .chain((levels) =>
      fc.record({
        levels: fc.constant(levels),
        menus: fc.array(menu(levels.length), { minLength: 2, maxLength: maxProviders, size: "max" }),
        demand: fc.integer({ min: 1, max: 24 }),
        participation: fc.constantFrom("all", "optional"),
        guarantee: fc.constantFrom("expected", "strict"),
        entranceReward: fc.constantFrom(0, 2.5),
        reservePrice: fc.option(
          cost.map((c) => 3 * c),
          { freq: 2 },
        ),
      }),
    )
    .map(({ menus, demand, ...terms }) => {
      const auction = { ...terms, bids: menus.map((costs, i) => ({ provider: `p${i}`, costs })), ...fixed };
      const [finest, coarsest] = [Math.min(...terms.levels), Math.max(...terms.levels)];
      const gain = (menus.length * demand * gainAt(auction, finest)) / 40;
      if (!auction.census) return { ...auction, targetVariance: 1 / gain };
      return {
        ...auction,
        // The least demand leaves a target that the coarsest level meets.
        targetVariance: menus.length * coarsest - (demand === 1 ? -1 : gain),
        bids: auction.bids.map((bid) => ({ ...bid, costs: asCensusBid(terms.levels, bid.costs) })),
      };
    });

const GAINS = [{}, { siteSd: 1.5 }, { census: true }];

function gainAt({ levels, siteSd = 0, census }, variance) {
  if (variance === null) return 0;
  return census ? Math.max(...levels) - variance : 1 / (variance + siteSd ** 2);
}

function asCensusBid(levels, costs) {
  const coarsest = levels.indexOf(Math.max(...levels));
  const base = costs[coarsest] ?? 1;
  return costs.map((extra, j) => (j === coarsest ? base : extra === null ? null : base + extra));
}

const holds = (arbitraries, check, numRuns = 1500) =>
  fc.assert(fc.asyncProperty(...arbitraries, check), { seed: 20140808, numRuns });

const cannotClear = (error) => {
  if (error.code === "INFEASIBLE" || error.code === "PIVOTAL_PROVIDER") return error.code;
  throw error;
};

/** Discards auctions that cannot clear, so that `numRuns` counts those that do. */
async function cleared(auction, options) {
  const solution = await solve(auction, options).catch(cannotClear);
  fc.pre(typeof solution !== "string");
  return solution;
}

const total = (values) => values.reduce((a, b) => a + b, 0);
const objective = (s) => s.expectedCost + (s.reservePrice ?? 0) * s.shortfall;
const trueCost = (auction, i, { variance }) =>
  variance === null ? 0 : auction.bids[i].costs[auction.levels.indexOf(variance)];
const utility = (auction, i, { awards }) =>
  total(awards[i].lottery.map((o) => o.probability * (o.payment - trueCost(auction, i, o))));
const draws = ({ awards }) => [0, -1].map((end) => awards.map((award) => award.lottery.at(end)));
const precisionOf = (draw) => total(draw.map(({ variance }) => (variance === null ? 0 : 1 / variance)));

test.each(
  GAINS.flatMap((gain) => [
    [gain, 300],
    [{ ...gain, guarantee: "exact" }, 40],
  ]),
)("the fast solver agrees with HiGHS (%o)", (fixed, runs) =>
  holds(
    [auctions(fixed, fixed.guarantee ? 8 : 12)],
    async (auction) => {
      const [fast, highs] = await Promise.all(
        ["fast", "highs"].map((solver) => cleared(auction, { solver })),
      );
      expect(objective(fast)).toBeCloseTo(objective(highs), 7);
      fast.awards.forEach((award, i) => {
        expect(award.surplus).toBeCloseTo(highs.awards[i].surplus, 7);
      });
    },
    runs,
  ),
);

test.each([{}, { siteSd: 1.5 }])("exact agrees with trying every assignment (%o)", (gain) =>
  holds(
    [auctions({ ...gain, guarantee: "exact" }, 5)],
    async (auction) => {
      const optimum = (bids, precision = 0) => {
        if (bids.length === 0) {
          const gap = 1 / auction.targetVariance - precision;
          return gap < 1e-11 ? 0 : gap * (auction.reservePrice ?? Infinity);
        }
        const [{ costs }, ...rest] = bids;
        const options = costs.map(
          (c, j) => (c ?? Infinity) + optimum(rest, precision + gainAt(auction, auction.levels[j])),
        );
        return Math.min(...options, auction.participation === "all" ? Infinity : optimum(rest, precision));
      };
      const solution = await cleared(auction);
      const best = optimum(auction.bids);
      expect(objective(solution)).toBeCloseTo(best, 8);
      solution.awards.forEach((award, i) => {
        expect(award.lottery).toHaveLength(1);
        expect(award.surplus).toBeCloseTo(
          optimum(auction.bids.toSpliced(i, 1)) - best + auction.entranceReward,
          8,
        );
      });
    },
    600,
  ),
);

test("a census is the optional auction on what each level costs above the coarsest, plus the reward", () =>
  holds(
    [auctions({ census: true, guarantee: "exact" })],
    async (auction) => {
      const { levels, bids, entranceReward, reservePrice } = auction;
      const { awards, requiredPrecision } = await cleared(auction);
      fc.pre(requiredPrecision > 0 && levels.length > 1);
      const coarsest = levels.indexOf(Math.max(...levels));
      const upgrades = await solve({
        levels: levels.toSpliced(coarsest, 1).map((level) => 1 / gainAt(auction, level)),
        targetVariance: 1 / (bids.length * levels[coarsest] - auction.targetVariance),
        guarantee: "exact",
        reservePrice,
        bids: bids.map(({ provider, costs }) => ({
          provider,
          costs: costs.toSpliced(coarsest, 1).map((c) => (c === null ? null : c - costs[coarsest])),
        })),
      });
      expect(awards.map(({ surplus }, i) => surplus + bids[i].costs[coarsest] - entranceReward)).toEqual(
        upgrades.awards.map(({ surplus }) => expect.closeTo(surplus, 8)),
      );
    },
    300,
  ));

describe.each(GAINS.flatMap((gain) => [gain, { ...gain, guarantee: "exact" }]))("under %o", (fixed) => {
  const [size, runs] = [12, 500];

  test("no misreport or withheld level raises expected utility", () =>
    holds(
      [auctions(fixed, size), fc.array(fc.option(cost, { freq: 4 }), { minLength: 5, maxLength: 5 })],
      async (auction, lies) => {
        const told = auction.bids[0].costs.map((truth, j) => (truth === null ? null : lies[j]));
        const costs = auction.census ? asCensusBid(auction.levels, told) : told;
        fc.pre(costs.some((c) => c !== null));
        const honest = await cleared(auction);
        const lying = await cleared({ ...auction, bids: auction.bids.with(0, { provider: "p0", costs }) });
        expect(utility(auction, 0, lying)).toBeLessThanOrEqual(utility(auction, 0, honest) + 1e-8);
      },
      runs,
    ));

  test("every draw leaves a provider what Lemma 4 promises", () =>
    holds(
      [auctions(fixed, size)],
      async (auction) => {
        (await cleared(auction)).awards.forEach((award, i) => {
          const cheapest = Math.min(...auction.bids[i].costs.map((c) => c ?? Infinity));
          const floor =
            auction.entranceReward - (auction.census || auction.participation === "all" ? cheapest : 0);
          expect(guaranteedSurplus(auction, auction.bids[i].costs)).toBe(floor);
          for (const outcome of award.lottery) {
            expect(outcome.payment - trueCost(auction, i, outcome)).toBeCloseTo(award.surplus, 9);
            expect(award.surplus).toBeGreaterThanOrEqual(floor);
          }
        });
      },
      runs,
    ));

  test("no draw exceeds the budget", () =>
    holds(
      [auctions(fixed, size), cost],
      async (auction, spare) => {
        const budget = auction.bids.length * auction.entranceReward + spare;
        const solution = await solve({ ...auction, budget });
        const paid = draws(solution).map((draw) => total(draw.map(({ payment }) => payment)));
        expect(Math.max(...paid)).toBeLessThanOrEqual(budget + 1e-9);
        expect(Math.max(...paid)).toBeCloseTo(solution.worstCasePayment, 9);
      },
      runs,
    ));

  test("no draw exceeds the ceiling, whoever declines", () =>
    holds(
      [auctions(fixed, size), cost, fc.nat(3), fc.integer({ min: 1, max: 10 })],
      async ({ bids, ...given }, reservePrice, declined, tenthsKept) => {
        fc.pre(declined < bids.length);
        const terms = fixTerms({ ...given, reservePrice, budget: null }, bids.length);
        const targetVariance = terms.targetVariance * (terms.census && declined ? (tenthsKept / 10) ** 2 : 1);
        const { worstCasePayment } = await solve({ ...terms, targetVariance, bids: bids.slice(declined) });
        expect(worstCasePayment).toBeLessThanOrEqual(costCeiling(terms, bids.length) + 1e-9);
      },
      runs,
    ));

  test("no strict or exact draw misses the target", () =>
    holds(
      [auctions({ guarantee: "strict", ...fixed, reservePrice: null })],
      async (auction) => {
        const solution = await cleared(auction);
        const delivered = draws(solution).map((draw) => draw.flatMap(({ variance }) => variance ?? []));
        const varianceOf = (variances) =>
          auction.census
            ? total(variances)
            : 1 / total(variances.map((variance) => gainAt(auction, variance)));
        const worst = Math.max(...delivered.map(varianceOf));
        expect(worst).toBeLessThanOrEqual(auction.targetVariance * (1 + 1e-10));
        expect(solution.worstCaseVariance).toBeCloseTo(worst, 10);
        expect(meetsTarget(auction, delivered[1])).toBe(true);
        expect(meetsTarget({ ...auction, targetVariance: worst * (1 - 1e-8) }, delivered[1])).toBe(false);
      },
      runs,
    ));
});

test.each(["fast", "highs"])(
  "the %s solver gives at most one lottery, which meets the requirement",
  (solver) =>
    holds(
      [auctions()],
      async (auction) => {
        const solution = await cleared(auction, { solver });
        const lotteries = solution.awards.filter((award) => award.lottery.length > 1);
        expect(lotteries.length).toBeLessThanOrEqual(1);
        for (const { lottery } of solution.awards)
          expect(total(lottery.map((o) => o.probability))).toBeCloseTo(1, 12);
        const [upper, lower] = draws(solution).map(precisionOf);
        const expected = lower + (lotteries[0]?.lottery[0].probability ?? 0) * (upper - lower);
        expect(expected + solution.shortfall).toBeGreaterThan(solution.requiredPrecision - 1e-9);
      },
      400,
    ),
);

const PAPER = { participation: "all", guarantee: "expected", reservePrice: null };

test("Lemma 3 bounds how far a draw of the paper's mechanism misses", () =>
  holds([auctions(PAPER, 40)], async (auction) => {
    const spread = Math.max(...auction.levels) / Math.min(...auction.levels) - 1;
    fc.pre(auction.bids.length > spread);
    const epsilon = spread / (auction.bids.length - spread);
    const { worstCaseVariance } = await cleared(auction);
    expect(worstCaseVariance).toBeLessThanOrEqual((1 + epsilon) * auction.targetVariance * (1 + 1e-10));
  }));

test("the paper's example A.1 misses by as much as it says", () =>
  holds(
    [fc.integer({ min: 8, max: 60 }), fc.integer({ min: 2, max: 6 }), fc.integer({ min: 1, max: 99 })],
    async (n, v2, percent) => {
      const delta = percent / 100;
      const targetVariance = v2 / (n + delta * (v2 - 1));
      const bids = Array.from({ length: n }, (_, i) => ({
        provider: `p${i}`,
        costs: [i === n - 1 ? 3 : 5, 1],
      }));
      const solution = await solve({ ...PAPER, levels: [1, v2], targetVariance, bids });
      expect(solution.awards[n - 1].lottery[0].probability).toBeCloseTo(delta, 10);
      expect(solution.worstCaseVariance / targetVariance).toBeCloseTo(1 + (delta * (v2 - 1)) / n, 10);
    },
    200,
  ));

const rescale = (auction, money, variance) => ({
  ...auction,
  levels: auction.levels.map((level) => level * variance),
  targetVariance: auction.targetVariance * variance,
  entranceReward: auction.entranceReward * money,
  reservePrice: auction.reservePrice === null ? null : auction.reservePrice * money * variance,
  bids: auction.bids.map((bid) => ({ ...bid, costs: bid.costs.map((c) => (c === null ? null : c * money)) })),
});
const scales = fc.constantFrom(1e-9, 1, 1e9);

test("rescaling money or variance changes nothing else", () =>
  holds([auctions(), scales, scales], async (auction, money, variance) => {
    const plain = await cleared(auction);
    const scaled = await solve(rescale(auction, money, variance));
    expect(
      scaled.awards.map(({ lottery }) => lottery.map((o) => ({ ...o, payment: o.payment / money }))),
    ).toEqual(
      plain.awards.map(({ lottery }) =>
        lottery.map((o) => ({
          variance: o.variance === null ? null : o.variance * variance,
          probability: expect.closeTo(o.probability, 9),
          payment: expect.closeTo(o.payment, 8),
        })),
      ),
    );
  }));

test.each([
  ["highs", {}],
  ["highs", { guarantee: "exact" }],
  ["fast", { guarantee: "exact" }],
])("rescaling changes no surplus (%s, %o)", (solver, fixed) =>
  holds(
    [auctions(fixed, 6), scales, scales],
    async (auction, money, variance) => {
      const plain = await cleared(auction, { solver });
      const scaled = await solve(rescale(auction, money, variance), { solver });
      expect(scaled.awards.map((a) => a.surplus / money)).toEqual(
        plain.awards.map((a) => expect.closeTo(a.surplus, 7)),
      );
    },
    100,
  ),
);

test.each([
  ["fast", {}, 1500],
  ["fast", { guarantee: "exact" }, 1000],
  ["highs", {}, 150],
  ["highs", { guarantee: "exact" }, 60],
])("the order of bids and of levels changes no bit of any award (%s, %o)", (solver, fixed, runs) =>
  holds(
    [auctions(fixed, 8), fc.nat()],
    async (auction, seed) => {
      const bids = new SeededRandom(seed)
        .shuffled(auction.bids)
        .map((b) => ({ ...b, costs: b.costs.toReversed() }));
      const { awards } = await cleared(auction, { solver });
      const reordered = await solve({ ...auction, levels: auction.levels.toReversed(), bids }, { solver });
      expect(reordered.awards).toEqual(
        bids.map((bid) => awards.find((award) => award.provider === bid.provider)),
      );
    },
    runs,
  ),
);

test("solveMatrix gives solve's payments", () =>
  holds(
    [auctions({}, 10)],
    async (auction) => {
      const { bids, ...terms } = auction;
      const { awards } = await cleared(auction);
      const matrix = await solveMatrix(
        terms,
        Float64Array.from(
          bids.flatMap((b) => b.costs),
          (c) => c ?? Infinity,
        ),
      );
      awards.forEach(({ lottery }, row) => {
        expect(terms.levels[matrix.columns[row]] ?? null).toBe(lottery.at(-1).variance);
        expect(matrix.payments[row]).toBe(lottery.at(-1).payment);
        if (lottery.length > 1) expect(matrix.lottery).toMatchObject({ row, payment: lottery[0].payment });
      });
    },
    300,
  ));

test.each([
  ["a middling target", { targetVariance: 1 / 7000.3 }],
  ["a target that a few reach", { targetVariance: 1 / 20.3 }],
  ["a reserve price that binds", { targetVariance: 1 / 7000.3, reservePrice: 30 }],
  ["everyone bought", { targetVariance: 1 / 9000.3, participation: "all" }],
  ["a census", { targetVariance: 100_000, census: true }],
])("screening a large market by a sample changes no award (%s)", async (_, terms) => {
  const random = new SeededRandom(3);
  const levels = [1, 2, 4, 8];
  const bids = Array.from({ length: 24_000 }, (_, i) => {
    const price = 1 + random.below(400);
    return { provider: `p${i}`, costs: levels.map((level) => price / level ** 1.5 + 8 - level) };
  });
  const awardsOf = async (order) =>
    new Map((await solve({ ...terms, levels, bids: order })).awards.map((award) => [award.provider, award]));
  // With the cheapest bids in every sampled row, the sample misleads and is set aside.
  const byCost = bids.toSorted((a, b) => a.costs[0] - b.costs[0]);
  const misleading = byCost.map((_, row) => byCost[(row % 32) * (bids.length / 32) + (row >> 5)]);
  const [screened, whole] = [await awardsOf(bids), await awardsOf(misleading)];
  const differs = ({ provider }) =>
    JSON.stringify(screened.get(provider)) !== JSON.stringify(whole.get(provider));
  expect(bids.filter(differs).slice(0, 3)).toEqual([]);
});

test("in a large market full of ties, each surplus is the gap between two whole solves", async () => {
  const random = new SeededRandom(7);
  const levels = [1, 2, 4, 8];
  const bids = Array.from({ length: 5000 }, (_, i) => ({
    provider: `p${i}`,
    costs: levels.map((level) => (1 + random.below(400)) / level),
  }));
  const auction = { levels, targetVariance: 1 / 1234.56, bids };
  const whole = await solve(auction);
  const holder = whole.awards.findIndex((award) => award.lottery.length > 1);
  for (const i of [holder, ...Array.from({ length: 20 }, () => random.below(bids.length))]) {
    const without = await solve({ ...auction, bids: bids.toSpliced(i, 1) });
    expect(whole.awards[i].surplus).toBeCloseTo(without.expectedCost - whole.expectedCost, 8);
  }
});
