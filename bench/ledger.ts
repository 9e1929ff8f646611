// Whether the present balances and the newest rounds take longer as the history grows.
// Each history is written straight into the log, as version 1 would have left it: with no checkpoint.
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { jetstreamManager } from "@nats-io/jetstream";
import { brokerConfig, EmbeddedBroker, findNatsServer } from "#broker";
import { createMarket, marketPaths } from "#cli";
import { connectOperator } from "#client";
import { startCoordinator } from "#coordinator";
import { assert } from "#core";
import { encodeCommit, Signer, SigningKey, Subjects } from "#protocol";
import { connectToBroker } from "#transport";
import { endedRound } from "./made-up-rounds.js";
import { elapsedMs, machine, median, reportTarget } from "./measure.js";

const SIZES = [200, Number(process.argv[2] ?? 20_000)];
const PROVIDERS = 20;
const ANALYSTS = 5;
const WRITERS = 32;
const READS = 200;
const STARTS = 7;

const keys = (count: number): string[] =>
  Array.from({ length: count }, () => SigningKey.generate().publicKey);

async function fill(servers: string, key: SigningKey, rounds: number): Promise<void> {
  const connection = await connectToBroker({ servers }, key);
  const client = (await jetstreamManager(connection)).jetstream();
  const signer = new Signer(key, key.publicKey);
  const [providers, analysts] = [keys(PROVIDERS), keys(ANALYSTS)];
  const write = async (topic: string, events: unknown[]): Promise<number> => {
    const [record] = encodeCommit(events);
    return (await client.publish(`${new Subjects(key.publicKey).root}.history.${topic}`, record)).seq;
  };
  let left = rounds;
  const writer = async (): Promise<void> => {
    while (left-- > 0) {
      const postings = providers.map((provider): [string, number] => [provider, 100]);
      const { round, opening, settlement, archived } = endedRound(
        signer,
        analysts[left % ANALYSTS]!,
        postings,
      );
      await write(`round.${round}`, [opening]);
      await write(`ended.${round}`, [archived(await write(`round.${round}`, settlement))]);
    }
  };
  await Promise.all(Array.from({ length: WRITERS }, writer));
  await connection.close();
}

async function marketWith(rounds: number) {
  const folder = mkdtempSync(join(tmpdir(), "noisebid-bench-"));
  const paths = marketPaths(folder);
  const { key, settings } = await createMarket(folder);
  // Only reads are timed, so the history is written without waiting for the disk.
  const config = brokerConfig(key, { listen: { host: "127.0.0.1", port: 0 }, storeDir: paths.store }).replace(
    "sync_interval: always",
    "",
  );
  const broker = new EmbeddedBroker({
    program: await findNatsServer(),
    config,
    storeDir: paths.store,
    scratchDir: folder,
  });
  const servers = `nats://127.0.0.1:${await broker.ready}`;
  const start = () =>
    startCoordinator({
      servers,
      keyFile: paths.coordinatorKey,
      operator: settings.operator,
      logLevel: "warn",
    });
  let coordinator = await start();
  const operator = await connectOperator({
    servers,
    coordinator: key.publicKey,
    keyFile: paths.operatorKey,
    timeoutMs: 240_000,
  });
  await coordinator.close();
  await fill(servers, key, rounds);

  const balances = async (): Promise<void> => {
    const ledger = await operator.ledger();
    const paid = ledger.balances.find(({ role }) => role === "provider")!.balanceMinor;
    assert(ledger.rounds === rounds && paid === BigInt(100 * rounds), "the ledger has every round");
  };
  const restart = async (): Promise<number> => {
    await coordinator.close();
    return elapsedMs(async () => {
      coordinator = await start();
      await balances();
    });
  };
  console.log(
    `${rounds} rounds with no checkpoint: the first balances took ${(await restart()).toFixed(0)} ms`,
  );
  // Time for the checkpoint to be written.
  await sleep(2000);
  return {
    "The present balances": () => elapsedMs(balances),
    "The newest 20 rounds": () =>
      elapsedMs(async () => assert((await operator.endedRounds()).rounds.length === 20, "the page is full")),
    "A start, and then the balances": restart,
    async stop(): Promise<void> {
      await operator.close();
      await coordinator.close();
      await broker.stop();
    },
  };
}

console.log(machine());
const markets = [await marketWith(SIZES[0]!), await marketWith(SIZES[1]!)];
try {
  for (const [task, runs] of [
    ["The present balances", READS],
    ["The newest 20 rounds", READS],
    ["A start, and then the balances", STARTS],
  ] as const) {
    // Taking turns gives both sizes the same share of whatever else the machine is doing.
    const times: number[][] = [[], []];
    for (let run = 0; run < runs; run++)
      for (const [at, market] of markets.entries()) times[at]!.push(await market[task]());
    const [small, large] = times.map(median) as [number, number];
    reportTarget(
      `${task}: ${small.toFixed(1)} ms at ${SIZES[0]} rounds, ${large.toFixed(1)} ms at ${SIZES[1]} (${(large / small).toFixed(2)} times)`,
      "at most 2 times",
      large <= 2 * small,
    );
  }
} finally {
  for (const market of markets) await market.stop();
}
