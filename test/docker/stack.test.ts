import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, onTestFailed, test } from "vitest";
import { codeBlocks } from "../support/manual.js";
import { eventually } from "../support/scratch.js";
import { expectSettledOnce } from "../support/settled-once.js";
import { AGENTS, BROKERS, COORDINATORS, Stack } from "./stack.js";

const ORDER = {
  column: "weight",
  bounds: [30, 170],
  populationVariance: 400,
  margin: 1,
  defaultPenalty: 50,
  deliveryWindowMs: 30_000,
};

const stack = new Stack();
const rounds = [];
beforeAll(() => stack.build());
afterAll(() => stack.remove());

test("the manual's one command brings the stack up and runs a round", async () => {
  const [command] = codeBlocks("docs/operations.md", "sh", "The Compose stack");
  const printed = await stack.shell(command);
  expect(printed).toMatch(/Estimate +\d\d\.\d+ ±[\s\S]*was met/);
  rounds.push(/Round +(\w+)/.exec(printed)[1]);

  await stack.up();
  await expectSettledOnce(stack, rounds, stack.agents);
  expect((await stack.healthyStream()).config.num_replicas).toBe(3);
});

test("the image runs as a plain user, is healthy, and holds no secret", async () => {
  expect(await stack.exec("coordinator-1", ["node", "-p", "process.getuid()"])).toBe("1000\n");
  await eventually(async () =>
    expect((await (await stack.container("coordinator-1")).inspect()).State.Health.Status).toBe("healthy"),
  );
  const listing =
    "['/app/dist', '/data'].flatMap((folder) => fs.readdirSync(folder, { recursive: true })).join(' ')";
  const files = await stack.shell(
    `docker run --rm --network none --entrypoint node ${stack.project} -p "${listing}"`,
  );
  expect(files).toContain("main.js");
  expect(files).not.toMatch(/\.key\b|market\.json|nats\.conf/);
  expect(await stack.exec("agent-1", ["node", "-p", "fs.readdirSync('.').join()"])).toBe(
    "data.csv,provider.json,state\n",
  );
});

/** Leaves one round in delivery and one in bidding, each with acknowledged bids, and both waiting for agent-1. */
async function holdTwoRounds() {
  await stack.healthyStream();
  await stack.act("pause", "agent-4");
  const delivering = (await stack.operator.open(ORDER)).round;
  await stack.reaches(delivering, { bids: 3 });
  await stack.act("pause", "agent-1");
  await stack.act("unpause", "agent-4");
  await stack.reaches(delivering, { status: "delivering" });
  const bidding = (await stack.operator.open(ORDER)).round;
  await stack.reaches(bidding, { status: "bidding", bids: 3 });
  rounds.push(delivering, bidding);
  return [delivering, bidding];
}

const leader = async () => (await stack.healthyStream()).cluster.leader;
const release = () => stack.act("unpause", "agent-1");

// Each scenario does its harm, lets agent-1 go, and may return what to repair once the rounds have settled.
const SCENARIOS = {
  async "the stream's leader is killed"() {
    const victim = await leader();
    await stack.act("kill", victim);
    await release();
    return () => stack.act("start", victim);
  },
  async "the leader's node is cut off from its cluster, with its clients still attached"() {
    const victim = await leader();
    const heal = await stack.cut(victim, "routes", [victim.replace("nats", "route")]);
    await release();
    return heal;
  },
  async "the quorum is lost for longer than the delivery window, and regained"() {
    const survivor = await leader();
    const victims = BROKERS.filter((broker) => broker !== survivor);
    await stack.act("kill", ...victims);
    await release();
    await sleep(ORDER.deliveryWindowMs + 2000);
    await stack.act("start", ...victims);
  },
  async "the coordinator that runs a round is killed"([round]) {
    const logs = await Promise.all(COORDINATORS.map((service) => stack.logs(service)));
    const victim = COORDINATORS[logs.findIndex((log) => log.includes(round))];
    await stack.act("kill", victim);
    await release();
    return () => stack.act("start", victim);
  },
  async "an agent that owes an estimate is cut off for five seconds"() {
    const heal = await stack.cut("agent-1", "market");
    await release();
    await sleep(5000);
    await heal();
  },
  async "everything is restarted, one by one"() {
    for (const service of [...BROKERS, ...COORDINATORS, ...AGENTS.slice(1)])
      await stack.act("restart", service);
    await release();
    await stack.act("restart", "agent-1");
  },
};

test.each(Object.keys(SCENARIOS))("%s", async (name) => {
  onTestFailed(async () => {
    for (const service of [...COORDINATORS, ...AGENTS])
      console.log(service, (await stack.logs(service)).slice(-3000));
  });
  const held = await holdTwoRounds();
  const startMs = performance.now();
  const repair = await SCENARIOS[name](held);
  await Promise.all(held.map((round) => stack.operator.ended(round)));
  console.log(
    `From the fault to both rounds settled: ${((performance.now() - startMs) / 1000).toFixed(1)} s (${name})`,
  );
  await repair?.();

  // Every agent's bid is in every round, so none that was acknowledged has been lost.
  const states = await expectSettledOnce(stack, rounds, stack.agents);
  expect(states.map(({ bidders }) => bidders.size)).toEqual(rounds.map(() => AGENTS.length));
});

test("the manual's backup and restore bring back the ledger, the transcripts and a working market", async () => {
  const before = await stack.operator.ledger();
  const [backUp, restore] = codeBlocks("docs/operations.md", "sh", "Backing up the stack");
  await stack.shell(backUp);
  await stack.shell(restore);
  await stack.attach();
  expect(await stack.operator.ledger()).toEqual(before);
  rounds.push((await stack.operator.open(ORDER)).round);
  await expectSettledOnce(stack, rounds, stack.agents);
});
