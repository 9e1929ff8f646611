import { expect, test } from "vitest";
import { TurnQueue } from "./queues.js";

test("a long task lets other work run, and holds up the tasks behind it even if it fails", async () => {
  const queue = new TurnQueue();
  const seen = [];
  function* long() {
    seen.push("started");
    for (let pauses = 0; !seen.includes("other work") && pauses < 1e8; pauses++) yield;
    seen.push("ended");
    throw new Error("refused");
  }
  function* short() {
    yield;
    return seen.push("next");
  }
  setImmediate(() => seen.push("other work"));
  const outcomes = Promise.allSettled([queue.run(long()), queue.run(short())]);
  expect(seen).toEqual(["started"]);
  expect(await outcomes).toMatchObject([{ reason: { message: "refused" } }, { value: 4 }]);
  expect(seen).toEqual(["started", "other work", "ended", "next"]);
});
