import { expect, test } from "vitest";
import { chiSquaredTail } from "./distributions.js";
import { commitToSeed, drawFrom, drawnOutcome } from "./lottery.js";

const name = { market: "market", round: "round" };
const DRAWS = 20_000;

// Each check raises a false alarm with probability 1e-6.
test.each([
  ["seed", (i) => drawFrom(name, `seed ${i}`, "root")],
  ["bid root", (i) => drawFrom(name, "seed", `root ${i}`)],
])("as the %s varies, outcomes come up at their probabilities", (_, draw) => {
  const draws = Array.from({ length: DRAWS }, (_, i) => draw(i));
  for (const probability of [0.01, 0.25, 0.6, 0.97]) {
    const lottery = [{ probability }, { probability: 1 - probability }];
    const wins = draws.filter((each) => drawnOutcome(lottery, each) === lottery[0]).length;
    const statistic = (wins - DRAWS * probability) ** 2 / (DRAWS * probability * (1 - probability));
    expect(chiSquaredTail(statistic, 1)).toBeGreaterThan(1e-6);
  }
});

test("a commitment binds the market, the round and the seed", () => {
  const variants = [name, { ...name, market: "other" }, { ...name, round: "other" }];
  expect(new Set([...variants.map((each) => commitToSeed(each, "a")), commitToSeed(name, "b")]).size).toBe(4);
});
