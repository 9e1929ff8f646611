import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { auditTranscript } from "#audit";
import { findNatsServer } from "#broker";
import type { OperatorClient, RoundOrder } from "#client";
import type { ErrorCode } from "#core";
import {
  fileError,
  fromMinor,
  invalidInput,
  NoisebidError,
  parse,
  plural,
  significant,
  withTargetVariance,
} from "#core";
import type { RoundView } from "#protocol";
import { columnOrder as orderSchema } from "#protocol";
import { answerOf, contributionNotes, contributionTable, targetOf, valueText } from "#report";
import type { RoundState } from "#round";
import { viewOf } from "#round";
import { type DataFlags, type DemoData, loadDemoData } from "../demo/data.js";
import { LocalMarket } from "../demo/local-market.js";
import { type DemoProvider, dealRows, rewardCovering } from "../demo/providers.js";
import { catchInterruptions, unlessAborted } from "../interruption.js";
import { printJson, table } from "../output.js";
import { printAnswer } from "../print-answer.js";
import { type JsonFlag, type TermFlags, termsFrom } from "../program/options.js";
import { writeOutput } from "../write-output.js";

interface Flags extends DataFlags, TermFlags, JsonFlag {
  providers?: number;
  noise: "laplace" | "gaussian";
  out?: string;
  natsServer?: string;
}

const DEFAULT_PROVIDERS = 8;
const MAX_PROVIDERS = 1000;

export async function demo(flags: Flags): Promise<void> {
  const say = (phase: string, text: string): void =>
    (flags.json ? console.error : console.log)(`${phase.padEnd(9)}${text}`);
  if (flags.providers === 0 || (flags.providers ?? 0) > MAX_PROVIDERS)
    throw invalidInput(`--providers must be from 1 to ${MAX_PROVIDERS}.`);
  const data = await loadDemoData(flags);
  const providers = dealRows(data.values, flags.providers ?? Math.min(DEFAULT_PROVIDERS, data.values.length));
  const order = orderFor(flags, data, providers.length);
  const { out } = flags;
  if (out !== undefined)
    await mkdir(out, { recursive: true }).catch((error) => Promise.reject(fileError("write", out, error)));
  say("Data", data.description);

  const interruption = catchInterruptions();
  const program = await findNatsServer(flags.natsServer, interruption);
  const market = new LocalMarket();
  const play = async (): Promise<string[]> => {
    const client = await market.start(program, data.column, providers, flags.noise);
    say(
      "Market",
      `a NATS broker, a coordinator and ${plural(providers.length, "provider agent")}, in ${market.processes} processes`,
    );
    return runRound(client, await withReward(client, order, providers, flags.noise), say);
  };
  const lines = await unlessAborted(interruption, Promise.race([play(), market.crashed])).finally(() =>
    market.stop(),
  );

  const state = await auditTranscript(
    lines.map((line) => line.trimEnd()),
    { signal: interruption },
  );
  if (out !== undefined) {
    const { renderReport } = await import("#report/page");
    await writeOutput(join(out, "transcript.jsonl"), lines);
    await writeOutput(join(out, "report.html"), [renderReport(state, false)]);
  }
  requireEstimate(state, data);
  say("Verify", "signatures, commitment, optimality, draw and payments all check out");
  if (flags.json) printJson(summary(state, data));
  else printResult(state, data, out);
}

/** Everything here comes from flags, bounds and the row count, and nothing from the values. */
function orderFor(
  flags: Flags,
  { column, bounds, populationVariance, values }: DemoData,
  providers: number,
): RoundOrder {
  const defaults = {
    // A few times the variance of all the rows with no noise; a small market needs more room.
    targetVariance: Number((((providers < 5 ? 4 : 3) * populationVariance) / values.length).toPrecision(2)),
    // The strict margin and a stand-in for each seller take two providers to spare.
    ...(providers === 2 && { guarantee: "exact" }),
  };
  return parse(
    orderSchema,
    { column, bounds, populationVariance, ...defaults, ...withTargetVariance(termsFrom(flags)) },
    "",
  );
}

/** Where everyone is bought, the entrance reward has to cover the cheapest level (Lemma 4). */
async function withReward(
  client: OperatorClient,
  order: RoundOrder,
  providers: DemoProvider[],
  noise: Flags["noise"],
): Promise<RoundOrder> {
  if (order.participation !== "all" || order.entranceReward !== undefined) return order;
  return { ...order, entranceReward: rewardCovering(await client.quote(order), providers, noise) };
}

async function runRound(
  client: OperatorClient,
  order: RoundOrder,
  say: (phase: string, text: string) => void,
): Promise<string[]> {
  const opened = await client.open(order);
  say(
    "Announce",
    `${targetOf(opened)}, ${plural(opened.terms.levels.length, "level")}, and a commitment to a secret seed`,
  );
  const steps: [phase: string, isDone: (view: RoundView) => boolean, text: (view: RoundView) => string][] = [
    [
      "Bid",
      ({ status }) => status !== "bidding",
      ({ bids, declines }) =>
        `${plural(bids, "signed cost menu")}${declines ? `; ${declines} declined` : ""}`,
    ],
    [
      "Award",
      ({ status }) => status === "delivering" || status === "settled",
      ({ bought, bids }) => `solved, seed revealed, lottery drawn: buying from ${bought} of ${bids}`,
    ],
    ["Deliver", ({ status }) => status === "settled", ({ delivered }) => plural(delivered, "noisy estimate")],
    [
      "Settle",
      ({ status }) => status === "settled",
      () => "estimates pooled, VCG payments posted, result signed",
    ],
  ];
  for await (const view of client.watch(opened.round)) {
    for (; steps[0]?.[1](view); steps.shift()) say(steps[0][0], steps[0][2](view));
  }
  const lines: string[] = [];
  for await (const line of client.transcript(opened.round)) lines.push(line);
  return lines;
}

function requireEstimate(state: RoundState, { populationVariance, values }: DemoData): void {
  const { failure } = answerOf(state);
  if (failure === null) return;
  const floor = populationVariance / values.length;
  const why = ` Even with no noise, ${plural(values.length, "row")} give variance ${significant(floor)}; tighter --bounds or a --population-variance would lower that.`;
  throw new NoisebidError(
    failure.code as ErrorCode,
    failure.message + (state.announcement.terms.targetVariance <= floor ? why : ""),
  );
}

function summary(state: RoundState, { mean, values, skipped, clamped }: DemoData): object {
  const { round, terms, currency, result } = viewOf(state);
  const { estimate, variance, interval, targetMet, heterogeneity, totalPaidMinor } = result!;
  const providers = answerOf(state).providers.flatMap(({ name, key, variance, loss, amountMinor }) => {
    const estimate = state.bidders.get(key)?.estimate;
    if (estimate === undefined) return [];
    // Its share of `estimate`, which weighs by the variances alone.
    const weight = estimate ? result!.variance! / estimate.variance : 0;
    const payment = fromMinor(amountMinor, currency);
    return { name, key, variance, estimate: estimate?.value ?? null, loss, weight, payment };
  });
  const totalPaid = fromMinor(totalPaidMinor, currency);
  const about = {
    trueMean: mean,
    rows: values.length,
    skipped,
    clamped,
    round,
    coordinator: state.announcement.market,
    terms,
  };
  return { estimate, variance, interval, targetMet, totalPaid, heterogeneity, ...about, providers };
}

function printResult(state: RoundState, { mean, clamped }: DemoData, out: string | undefined): void {
  const answer = answerOf(state);
  const { headings, rows } = contributionTable(answer);
  console.log(["", table(headings, rows), ...contributionNotes(answer), ""].join("\n"));
  printAnswer(answer, [
    ["True mean", `${valueText(answer, mean, answer.figures[0]!)}  (which the market never saw)`],
  ]);
  if (clamped > 0)
    console.log(
      `Warning: ${plural(clamped, "value")} lay outside the bounds. The estimate is of the mean after clamping.`,
    );
  if (out !== undefined)
    console.log(`\nWrote ${join(out, "transcript.jsonl")} and ${join(out, "report.html")}`);
}
