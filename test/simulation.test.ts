// The round's state machine under a seeded adversary: messages are lost, repeated and reordered, coordinators
// crash at any step (in the middle of a commit too), and deposed ones carry on as if nothing had happened.
import { expect, test } from "vitest";
import { auditTranscript, solveRound } from "#audit";
import { awardFor, decide, deriveSeed } from "#coordinator";
import { NoisebidError } from "#core";
import { CommitAssembler, digestOf, entriesOf, transcriptLine } from "#protocol";
import { apply, verifyAward, viewOf } from "#round";
import { coordinator, openingFor, providerSigner } from "./support/offline-round.js";
import { SeededRandom } from "./support/seeded-random.js";

const ROUNDS = 2000;
const MAX_STEPS = 5000;
const WINDOW_MS = 20_000;

const committed = (log) => {
  const assembler = new CommitAssembler();
  return log.flatMap((record) => assembler.add(record));
};

/** One coordinator's tenure, under the runner's rule: say nothing before it is stored, and stop at a failed write. */
class Tenure {
  pending = [];
  held = [];
  parts = [];
  afterCommit = [];
  isCloseStored = false;

  constructor(world) {
    this.world = world;
    this.sequence = world.log.length;
    const stored = committed(world.log);
    if (stored.length === 0) this.pending.push(world.opening);
    this.state = (stored.length > 0 ? stored : [world.opening]).reduce(apply, null);
    this.step({ type: "claim", instance: "0".repeat(32), afterOutage: stored.length > 0 });
  }

  step(input) {
    const events = decide(this.state, input, this.world.now, coordinator);
    for (const event of events) apply(this.state, event);
    this.pending.push(...events);
    if (events.length > 0) this.step({ type: "advance" });
  }

  receive(input, acknowledge) {
    const before = this.state.digest;
    try {
      this.step(input);
      this.held.push(acknowledge);
    } catch (error) {
      if (!(error instanceof NoisebidError)) throw error;
      expect(this.state.digest).toBe(before);
      this.world.seen.add(`refusal ${error.code}`);
    }
  }

  tellAward(provider) {
    const bidder = this.state.bidders.get(provider.key);
    if (this.state.status !== "delivering" || !bidder) return;
    const award = awardFor(this.state, bidder, this.world.unsigned);
    this.held.push(() => provider.awards.push(award));
  }

  /** Writes one record. False if the fence refused it. */
  write() {
    const { log, random, seen } = this.world;
    if (this.parts.length === 0) {
      const cut = random.below(this.pending.length + 1);
      const pieces =
        this.pending.length === 0
          ? []
          : [this.pending.slice(0, cut), this.pending.slice(cut)].slice(cut === 0 ? 1 : 0);
      this.parts = pieces.map((events, part) => ({
        version: 1,
        part,
        last: part === pieces.length - 1,
        events,
      }));
      const isClosed = this.state.status !== "bidding";
      const hasEnded = this.state.result !== null;
      const noteStored = () => {
        this.isCloseStored = isClosed;
        this.world.hasEnded ||= hasEnded;
      };
      this.afterCommit = [...this.held.splice(0), noteStored];
      this.pending = [];
    }
    if (this.parts.length > 0) {
      if (log.length !== this.sequence) return !seen.add("fenced");
      if (this.parts[0].part === 0 && log.at(-1)?.last === false) seen.add("torn commit");
      this.sequence = log.push(this.parts.shift());
    }
    if (this.parts.length === 0) for (const action of this.afterCommit.splice(0)) action();
    return true;
  }
}

function createWorld(seed, seen) {
  const random = new SeededRandom(seed);
  const count = 2 + random.below(5);
  const order = {
    column: "x",
    bounds: [0, 10],
    levels: [1, 2.5, 7],
    targetVariance: 0.5 + 3 * random.fraction(),
    participation: random.pick(["all", "optional"]),
    guarantee: random.pick(["expected", "strict"]),
    entranceReward: random.pick([0, 0.333]),
    defaultPenalty: random.pick([0, 7.5]),
    bidWindowMs: WINDOW_MS,
    deliveryWindowMs: WINDOW_MS,
    ...(random.chance(0.6) && { budget: 3 + 40 * random.fraction() }),
  };
  const opening = openingFor(order, count, seed);
  const about = { round: opening.announcement.round, announcement: digestOf(opening.announcement) };
  const providers = Array.from({ length: count }, (_, index) => {
    const signer = providerSigner(index);
    const bid = () =>
      signer.sign("bid", {
        ...about,
        costs: [9, 4, 2].map((most) => most * random.fraction()),
        nonce: "0".repeat(32),
      });
    const manner = random.pick([
      "honest",
      "honest",
      "honest",
      "honest",
      "declines",
      "silent",
      "defaults",
      "equivocates",
    ]);
    const responses = {
      declines: () => [signer.sign("decline", about)],
      silent: () => [],
      equivocates: () => [bid(), bid()],
    };
    return {
      signer,
      key: signer.key.publicKey,
      manner,
      outbox: responses[manner]?.() ?? [bid()],
      awards: [],
    };
  });
  const unsigned = { sign: (_, content) => content };
  return {
    random,
    seen,
    order,
    opening,
    providers,
    unsigned,
    now: opening.announcement.openedAtMs,
    log: [],
    network: [],
    acknowledged: new Set(),
  };
}

function send(world, provider) {
  const variance = provider.awards[0]?.variance;
  if (variance && provider.manner !== "defaults" && !provider.hasAnswered) {
    provider.hasAnswered = true;
    const content = {
      round: world.opening.announcement.round,
      variance,
      value: world.random.fraction(),
      rows: 100,
      loss: { noise: "none" },
    };
    provider.outbox.push(provider.signer.sign("estimate", content));
  }
  world.network.push(...provider.outbox.filter((message) => !world.acknowledged.has(message)));
}

async function run(world) {
  const { random, network, providers, seen } = world;
  let tenures = [];
  for (let step = 0; !world.hasEnded; step++) {
    if (step === MAX_STEPS) throw new Error("the round never ended");
    if (tenures.length === 0 || random.chance(0.01)) tenures.push(new Tenure(world));
    const tenure = random.pick(tenures);
    const drop = () => {
      tenures = tenures.filter((other) => other !== tenure);
    };
    world.now += random.below(400);

    const roll = random.fraction();
    if (roll < 0.2) send(world, random.pick(providers));
    else if (roll < 0.5 && network.length > 0) {
      const at = random.below(network.length);
      const message = network[at];
      if (random.chance(0.8)) network.splice(at, 1);
      if (random.chance(0.8))
        tenure.receive({ type: "message", message, name: "p", enrolledAt: 0 }, () =>
          world.acknowledged.add(message),
        );
    } else if (roll < 0.75) {
      if (!tenure.write()) drop();
    } else if (roll < 0.88) tenure.tellAward(random.pick(providers));
    else if (roll < 0.93) tenure.step({ type: "deadline" });
    else if (roll < 0.985 && tenure.isCloseStored && tenure.state.status === "clearing") {
      tenure.step(
        await solveRound(tenure.state, {}).then(
          (solution) => ({ type: "solved", solution }),
          ({ code }) => ({ type: "cancel", reason: { code, message: "" } }),
        ),
      );
    } else if (roll >= 0.985 && roll < 0.999) {
      seen.add(`crash while ${tenure.state.status}`);
      drop();
    } else if (roll >= 0.999)
      tenure.receive({ type: "cancel", reason: { code: "CANCELLED", message: "" } }, () => {});
  }
}

async function checkInvariants({ log, opening, order, providers, acknowledged, seen }) {
  const events = committed(log);
  const state = await auditTranscript(events.map((event) => transcriptLine(event).trimEnd()));
  const { result } = state;
  seen.add(
    result.cancellation?.code ??
      (result.estimate === null ? "no estimate" : result.defaulted ? "default" : "settled"),
  );

  const stored = new Set(events.map((event) => event.bid ?? event.decline ?? event.estimate));
  expect([...acknowledged].filter((message) => !stored.has(message))).toEqual([]);

  const seed = deriveSeed(coordinator, opening.announcement.round, opening.seedSalt);
  const revealedAt = log.findIndex((record) => record.events.some((event) => event.seed === seed));
  if (revealedAt >= 0)
    expect(committed(log.slice(0, revealedAt)).map(({ event }) => event)).toContain("closed");

  for (const { key, awards } of providers.filter((provider) => provider.awards.length > 0)) {
    const { bid, outcome } = state.bidders.get(key);
    verifyAward(state.announcement, bid, awards[0]);
    expect(new Set([outcome, ...awards].map((each) => `${each.variance} ${each.paymentMinor}`)).size).toBe(1);
  }

  const entries = entriesOf(viewOf(state), events);
  expect(entries.reduce((total, { amountMinor }) => total + amountMinor, 0)).toBe(0);
  expect(new Set(entries.map(({ key }) => key)).size).toBe(entries.length);
  expect(result.totalPaidMinor / 100).toBeLessThanOrEqual(order.budget ?? Infinity);
  if (result.defaulted > 0) {
    const lastStart = events.findLast(({ event }) => event === "claimed" || event === "drawn");
    expect(result.endedAtMs - lastStart.atMs).toBeGreaterThanOrEqual(WINDOW_MS);
  }
}

test(`${ROUNDS} rounds keep every invariant`, async () => {
  const seen = new Set();
  for (let seed = 1; seed <= ROUNDS; seed++) {
    const world = createWorld(seed, seen);
    await run(world)
      .then(() => checkInvariants(world))
      .catch((cause) => Promise.reject(new Error(`seed ${seed}: ${cause.message}`, { cause })));
  }
  // The invariants mean little unless the adversary really reached these corners.
  expect([...seen].sort()).toEqual(
    expect.arrayContaining([
      ...["bidding", "clearing", "delivering", "settled", "cancelled"].map(
        (status) => `crash while ${status}`,
      ),
      ...["fenced", "torn commit", "refusal LATE", "refusal CONFLICT"],
      ...["settled", "default", "no estimate", "CANCELLED", "INFEASIBLE", "PIVOTAL_PROVIDER"],
    ]),
  );
});
