// Rounds of 20 providers: latency, throughput, and whether memory and start-up grow with history.
import { assert } from "#core";
import { orderFor, startLiveMarket } from "./live/market.js";
import { elapsedMs, machine, quantile, reportTarget } from "./measure.js";

const PROVIDERS = 20;
const ONE_AT_A_TIME = 200;
const AT_ONCE = 32;
const BATCHES = 8;
const BATCH_ROUNDS = 250;

console.log(machine());
const market = await startLiveMarket(PROVIDERS);
try {
  const { operator, coordinator, hosts } = market;
  await Promise.all(hosts.map((host) => host.call("startAgents")));
  const runRound = async (): Promise<void> => {
    const { result, bids } = await operator.ended((await operator.open(orderFor(PROVIDERS))).round);
    assert(result!.targetMet && bids === PROVIDERS, "the round met its target");
  };

  const latencies: number[] = [];
  for (let round = 0; round < ONE_AT_A_TIME; round++) latencies.push(await elapsedMs(runRound));
  const [p50, p99] = [0.5, 0.99].map((share) => quantile(latencies, share).toFixed(0));
  console.log(`One at a time, from opening to result: median ${p50} ms, 99th percentile ${p99} ms`);

  let totalMs = 0;
  const heaps: number[] = [];
  for (let batch = 1; batch <= BATCHES; batch++) {
    let left = BATCH_ROUNDS;
    const lane = async (): Promise<void> => {
      while (left-- > 0) await runRound();
    };
    totalMs += await elapsedMs(() => Promise.all(Array.from({ length: AT_ONCE }, lane)));
    await Promise.all(hosts.map((host) => host.call("finish", ONE_AT_A_TIME + batch * BATCH_ROUNDS)));
    const { heap, resident } = await coordinator.call("memoryMiB");
    heaps.push(heap);
    console.log(
      `After ${batch * BATCH_ROUNDS} more: coordinator heap ${heap.toFixed(1)} MiB, resident ${resident.toFixed(0)} MiB`,
    );
  }
  console.log(
    `${AT_ONCE} at once: ${((1000 * BATCHES * BATCH_ROUNDS) / totalMs).toFixed(1)} rounds a second`,
  );
  const growth = heaps.at(-1)! - heaps[0]!;
  reportTarget(`Heap growth: ${growth.toFixed(1)} MiB`, "under 2 MiB", growth < 2);

  const [emptyMs, laterMs] = [
    await coordinator.call("startupMs"),
    await (await market.startCoordinator()).call("startupMs"),
  ];
  console.log(
    `Start-up: ${emptyMs.toFixed(0)} ms on an empty log, ${laterMs.toFixed(0)} ms after all these rounds`,
  );
  console.log(`Reading the whole ledger: ${(await elapsedMs(() => operator.ledger())).toFixed(0)} ms`);
} finally {
  await market.stop();
}
