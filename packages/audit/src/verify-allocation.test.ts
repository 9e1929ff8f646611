import { describe, expect, test } from "vitest";
import { createProblem, fixTerms, termsInputSchema, toMinorUp, toSolution } from "#core";
import { allocate } from "#core/solver";
import { verifyLottery } from "#round";
import { verifyAllocation } from "./verify-allocation.js";

const currency = { code: "credits", decimals: 2 };
const levels = [1, 2, 4];
const MENUS = [
  [9, 4.1, 1],
  [9, 4.1, 1],
  [12.3, 5, 2],
  [null, 6, 2.5],
  [20, 9, 3],
  [310, 140, 30],
];

async function solved(terms, solver) {
  const costs = Float64Array.from(MENUS.flat(), (cost) => cost ?? Infinity);
  const problem = createProblem(terms, costs, Object.keys(MENUS));
  return toSolution(problem, await allocate(problem, { solver }));
}

/** As much of a round as the checks read, had its coordinator recorded this solution. */
function roundWith(terms, { awards }) {
  const bidders = awards.map(({ provider, lottery }, index) => ({
    name: provider,
    bid: { sender: provider, costs: MENUS[index] },
    lottery: lottery.map(({ payment, ...outcome }) => ({
      ...outcome,
      paymentMinor: toMinorUp(payment, currency),
    })),
  }));
  return { announcement: { terms, currency }, bidders: new Map(bidders.map((each) => [each.name, each])) };
}

describe.each(
  [
    { targetVariance: 0.7 },
    { targetVariance: 1.3, siteSd: 1.2 },
    { targetVariance: 18.5, census: true },
  ].flatMap((gain) => ["strict", "exact"].map((guarantee) => ({ ...gain, guarantee }))),
)("under %o", (wanted) => {
  const terms = fixTerms(termsInputSchema.parse({ ...wanted, levels, entranceReward: 3 }), MENUS.length);

  test.each(["fast", "highs"])(
    "what the %s solver awards passes the audit and each provider's check",
    async (solver) => {
      const round = roundWith(terms, await solved(terms, solver));
      const optimum = await solved(terms);
      expect(() => verifyAllocation(round, optimum)).not.toThrow();
      for (const { bid, lottery } of round.bidders.values()) {
        expect(() => verifyLottery(round.announcement, bid, lottery)).not.toThrow();
      }
    },
  );

  test.each([
    [1.4, "does not reach"],
    [0.8, "not optimal"],
  ])("buying for %d times the target is caught", async (factor, message) => {
    const round = roundWith(terms, await solved({ ...terms, targetVariance: factor * terms.targetVariance }));
    const optimum = await solved(terms);
    expect(() => verifyAllocation(round, optimum)).toThrow(message);
  });

  test("a payment one minor unit short is caught, by the provider too where it is owed only the reward", async () => {
    const optimum = await solved(terms);
    const round = roundWith(terms, optimum);
    const { bid, lottery } = round.bidders.get("5");
    lottery[0].paymentMinor--;
    expect(() => verifyAllocation(round, optimum)).toThrow("its VCG price is");
    expect(() => verifyLottery(round.announcement, bid, lottery)).toThrow("that the terms promise");
  });
});

test("a census cannot leave a bidder out", () => {
  const terms = fixTerms(termsInputSchema.parse({ levels, targetVariance: 20, census: true }), MENUS.length);
  const lottery = [{ variance: null, probability: 1, paymentMinor: 0 }];
  expect(() => verifyLottery({ terms, currency }, { costs: MENUS[0] }, lottery)).toThrow(
    "not one that the bid offers",
  );
});
