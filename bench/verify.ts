// Checking a transcript, against checking only its signatures on one core. docs/benchmarks.md gives the method.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { solveRound, verifyTranscript } from "#audit";
import { decide, openingEvent, quoteFor } from "#coordinator";
import { assert, DEFAULT_CURRENCY, randomHex } from "#core";
import { isSignedBy, type RoundEvent, Signer, SigningKey, transcriptLine } from "#protocol";
import { apply, isBought } from "#round";
import { SeededRandom } from "../test/support/seeded-random.js";
import { ROWS } from "./live/baseline.js";
import { orderFor } from "./live/market.js";
import { elapsedMs, machine, median, ms, reportTarget } from "./measure.js";

const { values: flags } = parseArgs({
  options: { providers: { type: "string", default: "10000" }, runs: { type: "string", default: "7" } },
});
const [providers, runs] = [Number(flags.providers), Number(flags.runs)];
if (![providers - 4, runs].every((count) => Number.isInteger(count) && count > 0) || providers > 200_000) {
  console.error("--providers takes 5 to 200000; --runs takes 1 or more.");
  process.exit(2);
}

const key = SigningKey.generate();
const coordinator = new Signer(key, key.publicKey);

/** The round of `bench:round`, played straight through the state machine. */
async function playRound(): Promise<RoundEvent[]> {
  const random = new SeededRandom(1);
  const [round, order, now] = [randomHex(16), orderFor(providers), Date.now()];
  const roster = { rowCounts: Array<number>(providers).fill(ROWS), position: providers };
  const quote = quoteFor(order, roster, DEFAULT_CURRENCY);
  const facts = { round, analyst: key.publicKey, order, quote, roster, seedSalt: round };
  const events: RoundEvent[] = [openingEvent(facts, now, coordinator)];
  const state = apply(null, events[0]!);
  const step = (input: Parameters<typeof decide>[1]): void => {
    for (const event of decide(state, input, now, coordinator)) {
      events.push(event);
      apply(state, event);
    }
  };

  const signers = Array.from({ length: providers }, () => new Signer(SigningKey.generate(), key.publicKey));
  const samplingVariance = quote.question.populationVariance / ROWS;
  const epsilonAt = (level: number): number => (10 / ROWS) * Math.sqrt(2 / (level - samplingVariance));
  for (const [index, signer] of signers.entries()) {
    const price = 10 + 90 * random.fraction();
    const costs = quote.terms.levels.map((level) =>
      level > samplingVariance ? price * epsilonAt(level) : null,
    );
    const message = signer.sign("bid", {
      round,
      announcement: state.announcementDigest,
      costs,
      nonce: randomHex(16),
    });
    step({ type: "message", message, name: `provider-${index}`, enrolledAt: 0, rows: ROWS });
  }
  step({ type: "advance" });
  step({ type: "solved", solution: await solveRound(state, {}) });
  for (const signer of signers) {
    const bidder = state.bidders.get(signer.key.publicKey)!;
    if (!isBought(bidder)) continue;
    const variance = bidder.outcome!.variance!;
    const loss = { noise: "laplace", epsilon: epsilonAt(variance) } as const;
    const message = signer.sign("estimate", {
      round,
      variance,
      value: 4 + 2 * random.fraction(),
      rows: ROWS,
      loss,
    });
    step({ type: "message", message, name: bidder.name, enrolledAt: 0 });
  }
  step({ type: "advance" });
  return events;
}

const events = await playRound();
const signed = events.flatMap((event) => Object.values(event).filter((part) => part?.signature));
const folder = mkdtempSync(join(tmpdir(), "noisebid-bench-"));
try {
  const path = join(folder, "transcript.jsonl");
  writeFileSync(path, events.map(transcriptLine).join(""));
  const checkSignatures = (): void => {
    for (const message of signed) assert(isSignedBy(message, message.sender, key.publicKey), "it is signed");
  };
  const [signatureTimes, verifyTimes]: [number[], number[]] = [[], []];
  for (let run = 0; run < runs; run++) {
    verifyTimes.push(await elapsedMs(() => verifyTranscript(path)));
    signatureTimes.push(await elapsedMs(checkSignatures));
  }
  const ratio = median(verifyTimes) / median(signatureTimes);
  console.log(machine());
  console.log(`${providers} providers, ${events.length} lines, ${signed.length} signatures`);
  console.log(`The signatures alone, on one core: ${ms(median(signatureTimes))}`);
  console.log(
    `The whole transcript, from its file: ${ms(median(verifyTimes))} (the first run: ${ms(verifyTimes[0]!)})`,
  );
  if (providers === 10_000) reportTarget(`Ratio: ${ratio.toFixed(2)}`, "0.8", ratio <= 0.8);
  else console.log(`Ratio: ${ratio.toFixed(2)}`);
} finally {
  rmSync(folder, { recursive: true });
}
