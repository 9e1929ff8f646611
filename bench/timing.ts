// Can an analyst tell two data sets apart by timing? docs/benchmarks.md gives the method and the figures.
import { randomInt } from "node:crypto";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { brokerConfig, EmbeddedBroker, findNatsServer } from "#broker";
import { createMarket, marketPaths } from "#cli";
import { connectOperator } from "#client";
import { normalMultiplier } from "#core";
import { Subjects } from "#protocol";
import { connectToBroker } from "#transport";
import type { CoordinatorApi } from "./live/coordinator-process.js";
import { Remote } from "./live/remote.js";
import { machine, median, reportTarget } from "./measure.js";
import type { TimedAgentApi } from "./timed-agent-process.js";

const ROUNDS = Number(process.argv[2] ?? 200);
const DATA_SETS = ["all 0", "half 1"] as const;

/** Mann and Whitney's U, as the share of pairs in which the second sample is the later, and as a normal score. */
function compare(first: number[], second: number[]): { later: number; z: number } {
  const pairs = first.length * second.length;
  const later =
    first.reduce((total, time) => total + second.filter((other) => other > time).length, 0) / pairs;
  return { later, z: (later - 0.5) / Math.sqrt((first.length + second.length + 1) / 12 / pairs) };
}

const folder = mkdtempSync(join(tmpdir(), "noisebid-bench-"));
const paths = marketPaths(folder);
const { key, settings } = await createMarket(folder);
const config = brokerConfig(key, { listen: { host: "127.0.0.1", port: 0 }, storeDir: paths.store });
const broker = new EmbeddedBroker({
  program: await findNatsServer(),
  config,
  storeDir: paths.store,
  scratchDir: folder,
});
const servers = `nats://127.0.0.1:${await broker.ready}`;
const access = { servers, coordinator: key.publicKey };
const coordinator = new Remote<CoordinatorApi>("bench/live/coordinator-process.js", {
  servers,
  keyFile: paths.coordinatorKey,
  operator: settings.operator,
  logLevel: "error",
});
const agent = new Remote<TimedAgentApi>("bench/timed-agent-process.js", {
  ...access,
  stateDir: join(folder, "agent"),
});
try {
  await Promise.all([coordinator.ready, agent.ready]);
  const operator = await connectOperator({ ...access, keyFile: paths.operatorKey });
  await operator.enrol([{ key: await agent.call("key"), role: "provider", name: "timed" }]);
  await agent.call("connected");

  // The observer is better placed than any analyst: it sees each message cross the broker, to the microsecond.
  const observer = await connectToBroker(access, key);
  const seenAtMs = new Map<string, number>();
  for (const subject of ["announce", "round.>", "inbox.>"]) {
    observer.subscribe(`${new Subjects(key.publicKey).root}.${subject}`, {
      callback(_, message) {
        const now = performance.now();
        const { type } = message.json<{ type: string }>();
        if (!seenAtMs.has(type)) seenAtMs.set(type, now);
      },
    });
  }
  await observer.flush();

  const samples = DATA_SETS.map(() => ({
    "the read itself": [] as number[],
    bid: [] as number[],
    answer: [] as number[],
  }));
  for (let round = -5; round < ROUNDS; round++) {
    const set = randomInt(DATA_SETS.length);
    await agent.call("use", set);
    seenAtMs.clear();
    const order = { column: "bit", bounds: [0, 1] as [number, number], levels: [1e-4], targetVariance: 1e-4 };
    await operator.ended((await operator.open({ ...order, guarantee: "exact", budget: 1000 })).round);
    const between = (from: string, to: string): number => seenAtMs.get(to)! - seenAtMs.get(from)!;
    if (round < 0) continue;
    samples[set]!.bid.push(between("announcement", "bid"));
    samples[set]!.answer.push(between("award", "estimate"));
    samples[set]!["the read itself"].push(await agent.call("lastReadMs"));
  }
  await Promise.all([operator.close(), observer.close()]);

  console.log(`${machine()}\n${ROUNDS} rounds, each on one of two sets of 500,000 bits, chosen at random.`);
  const limit = normalMultiplier(0.995);
  for (const what of ["the read itself", "bid", "answer"] as const) {
    const [first, second] = samples.map((sample) => sample[what]) as [number[], number[]];
    const { later, z } = compare(first, second);
    const medians = [first, second]
      .map((times, set) => `${DATA_SETS[set]} ${median(times).toFixed(2)} ms`)
      .join(", ");
    const line = `${what}: ${medians}; the second is later in ${Math.round(100 * later)}% of pairs, z = ${z.toFixed(2)}`;
    // The read is the control: unless it differs, the other two prove nothing.
    if (what === "the read itself") reportTarget(line, `|z| above ${limit.toFixed(2)}`, Math.abs(z) > limit);
    else reportTarget(line, `|z| below ${limit.toFixed(2)}`, Math.abs(z) < limit);
  }
} finally {
  await Promise.all([agent.stop(), coordinator.stop()]);
  await broker.stop();
}
