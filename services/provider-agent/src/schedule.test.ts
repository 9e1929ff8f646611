// On a clock that the test moves, so that no real time is measured.
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { ReadSchedule } from "./schedule.js";

vi.mock("node:timers/promises", () => ({
  setTimeout: (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value)),
  setImmediate: () => new Promise((resolve) => setTimeout(resolve, 1)),
}));
beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** When each of these reads, begun together, lets its round go on. A negative time is a read that fails. */
async function releases(tookMs, schedule = new ReadSchedule()) {
  const startMs = performance.now();
  const run = (ms) => () =>
    new Promise((resolve, reject) => setTimeout(ms < 0 ? reject : resolve, Math.abs(ms)));
  const elapsed = () => performance.now() - startMs;
  const times = Promise.all([
    ...tookMs.map((ms) =>
      schedule
        .follow({ allowanceMs: () => 100, longestMs: 1e6, mayRunOver: true, run: run(ms), onOverrun() {} })
        .then(elapsed, elapsed),
    ),
    schedule.idle().then(elapsed),
  ]);
  await vi.advanceTimersByTimeAsync(10_000);
  return times;
}

test("quick reads, slow ones and failures leave at the same times, and so does a word that needs none", async () => {
  expect(await releases([1, 1, 1])).toEqual([100, 200, 300, 300]);
  expect(await releases([90, -20, 70])).toEqual([100, 200, 300, 300]);
});

test("a read that runs over shows only its doubling, and asking again shows no more", async () => {
  const [one, other] = [new ReadSchedule(), new ReadSchedule()];
  expect([(await releases([210], one))[0], (await releases([390], other))[0]]).toEqual([400, 400]);
  expect([(await releases([5], one))[0], (await releases([390], other))[0]]).toEqual([400, 400]);
});

test("a source that hangs does not hold up the next read", async () => {
  expect((await releases([-5000, 10]))[1]).toBe(200);
});
