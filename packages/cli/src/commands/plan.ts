import { z } from "zod";
import type { Problem } from "#core";
import {
  amountSchema,
  confidenceSchema,
  DEFAULT_CONFIDENCE,
  guaranteeSchema,
  invalidInput,
  NoisebidError,
  normalMultiplier,
  parse,
  plural,
  significant,
  significantUp,
  summarise,
  type Terms,
} from "#core";
import {
  allocate,
  bestForBudget,
  buyOneLevel,
  type Price,
  parseAuction,
  priceCurve,
  quotable,
  type UniformPurchase,
  withTerms,
} from "#core/solver";
import type { AuctionFile } from "#tables";
import { openTextFile } from "#tables";
import { type AuctionFlags, givenTerms, readAuction } from "../auction-input.js";
import { bold, printJson, solverProgress, table, withProgress } from "../output.js";
import type { JsonFlag } from "../program/options.js";

type Flags = AuctionFlags & JsonFlag;

const CURVE_POINTS = 9;
const EXACT_PATIENCE_MS = 60_000;

type Priced = Price & { margin: number };
type Comparison = { guarantee: Terms["guarantee"] } & (Priced | { error: { code: string; message: string } });

interface Plan {
  bids: number;
  confidence: number;
  targetVariance: number;
  margin: number;
  curve: Priced[];
  guarantees: Comparison[];
  oneLevel: UniformPurchase | null;
  forBudget: { budget: number; uncapped: Priced | null; capped: Priced | null } | null;
}

export async function plan(path: string, flags: Flags): Promise<void> {
  // Here a confidence may come without a margin, to choose how margins are shown.
  const termFlags = { ...flags, confidence: flags.margin === undefined ? undefined : flags.confidence };
  const { auction, locate } = await ((await isTranscript(path)) ? readEarlierRound : readAuction)(
    path,
    termFlags,
  );
  const goals = z.object({
    budget: amountSchema.nullish(),
    confidence: confidenceSchema.default(DEFAULT_CONFIDENCE),
  });
  const { budget, confidence } = parse(goals, { budget: auction.budget, confidence: flags.confidence }, "");

  let problem = parseAuction({ targetVariance: 1, ...auction, budget: null }, locate);
  const range = quotable(problem);
  if (auction.targetVariance === undefined) {
    const targetVariance = range
      ? Number(significantUp(2 * range.tightest, 2))
      : Math.max(...problem.terms.levels);
    problem = withTerms(problem, { targetVariance });
  }
  const multiplier = normalMultiplier(confidence);
  const priced = <P extends { targetVariance: number }>(price: P): P & { margin: number } => ({
    ...price,
    margin: multiplier * Math.sqrt(price.targetVariance),
  });
  const best = budget === null || budget === undefined ? null : { budget, ...bestForBudget(problem, budget) };
  const { targetVariance } = problem.terms;
  const made: Plan = {
    bids: problem.providers,
    confidence,
    ...priced({ targetVariance }),
    curve: range ? priceCurve(range, roundTargets(range.tightest, multiplier)).map(priced) : [],
    guarantees: await compareGuarantees(problem, priced),
    oneLevel: buyOneLevel(problem),
    forBudget: best && {
      ...best,
      uncapped: best.uncapped && priced(best.uncapped),
      capped: best.capped && priced(best.capped),
    },
  };
  if (flags.json) printJson(made);
  else console.log(render(made));
}

async function isTranscript(path: string): Promise<boolean> {
  const file = await openTextFile(path);
  await file.close();
  return file.head.startsWith('{"announcement":');
}

/** Its reserve price is left behind, since that came from the earlier round's budget. */
async function readEarlierRound(path: string, flags: Flags): Promise<AuctionFile> {
  if (flags.levels)
    throw invalidInput("A transcript's bids are for its own levels, so --levels cannot change them.");
  const { auditFile } = await import("../audit-file.js");
  const { announcement, bidders } = await auditFile(path);
  const bids = [...bidders.values()].map(({ bid }) => ({ provider: bid.sender, costs: bid.costs }));
  return {
    auction: { ...announcement.terms, reservePrice: null, ...givenTerms(flags), bids },
  };
}

/** Targets whose margins are round numbers, from the tightest on offer to about six times wider. */
const roundTargets = (tightest: number, multiplier: number): number[] =>
  Array.from(
    { length: CURVE_POINTS },
    (_, at) => (Number(significantUp(multiplier * Math.sqrt(tightest) * 1.25 ** at, 2)) / multiplier) ** 2,
  );

function compareGuarantees(given: Problem, priced: (price: Price) => Priced): Promise<Comparison[]> {
  const compare = async (
    guarantee: Terms["guarantee"],
    show: (text: string) => void,
  ): Promise<Comparison> => {
    const problem = withTerms(given, { guarantee });
    const signal = AbortSignal.timeout(EXACT_PATIENCE_MS);
    try {
      const totals = summarise(
        problem,
        await allocate(problem, { signal, onProgress: solverProgress(show) }),
      );
      return priced({ targetVariance: problem.terms.targetVariance, guarantee, ...totals });
    } catch (error) {
      if (error instanceof NoisebidError)
        return { guarantee, error: { code: error.code, message: error.message } };
      if (!signal.aborted) throw error;
      return {
        guarantee,
        error: { code: "SOLVER_FAILED", message: "The solver needs more than a minute for these bids." },
      };
    }
  };
  return withProgress((show) =>
    Promise.all(guaranteeSchema.options.map((guarantee) => compare(guarantee, show))),
  );
}

const money = (value: number): string => significant(value, 5);
const plusMinus = (margin: number): string => `±${significant(margin, 3)}`;

function render(made: Plan): string {
  const { curve, confidence, forBudget } = made;
  const level = `${significant(100 * confidence)}%`;
  const curveRows = curve.map((price) => [
    plusMinus(price.margin),
    significant(price.targetVariance),
    money(price.expectedPayment),
    money(price.worstCasePayment),
  ]);
  return [
    bold(
      `What each accuracy would cost, from ${plural(made.bids, "bid")}${curve[0] ? ` (guarantee ${curve[0].guarantee})` : ""}`,
    ),
    curve.length > 0
      ? table([`>Margin at ${level}`, ">Variance", ">Expected payment", ">At most"], curveRows)
      : "None: some provider is pivotal at every accuracy, or the reserve price is below the offers.",
    "",
    bold(`The guarantees, for ${plusMinus(made.margin)} (variance ${significant(made.targetVariance)})`),
    ...renderComparison(made),
    ...(forBudget ? ["", bold(`The best accuracy for ${forBudget.budget}`), ...renderBudget(forBudget)] : []),
    "",
    "These prices hold only if the same bids come again. Providers who know that their bids set later terms have a reason to shade them.",
  ].join("\n");
}

function renderComparison({ guarantees, oneLevel }: Plan): string[] {
  const rows = guarantees.map((each) =>
    "error" in each
      ? [each.guarantee, "–", "–", "–", "–"]
      : [
          each.guarantee,
          money(each.expectedCost),
          money(each.expectedPayment),
          money(each.worstCasePayment),
          each.worstCaseVariance === null ? "nothing" : significant(each.worstCaseVariance),
        ],
  );
  const notes = guarantees.flatMap((each) =>
    "error" in each ? `${each.guarantee}: ${each.error.message}` : [],
  );
  if (oneLevel) {
    rows.push([
      "one level",
      money(oneLevel.reportedCost),
      money(oneLevel.payment),
      money(oneLevel.payment),
      significant(oneLevel.variance),
    ]);
    notes.push(
      `one level: variance ${significant(oneLevel.level)} from all ${oneLevel.providers} that offer it, at one price that they all accept.`,
    );
  } else notes.push("No single level, bought from everyone, meets this target.");
  return [
    table(["", ">Providers' cost", ">Expected payment", ">At most", ">Worst variance"], rows),
    ...notes,
  ];
}

function renderBudget({ budget, uncapped, capped }: NonNullable<Plan["forBudget"]>): string[] {
  const line = (price: Priced | null): string =>
    price
      ? `${plusMinus(price.margin)} (--target-variance ${significant(price.targetVariance, 6)} --guarantee ${price.guarantee}), for at most ${money(price.worstCasePayment)}`
      : "nothing";
  return [
    `With --budget ${budget} as a hard cap: ${line(capped)}`,
    `With no cap, on these same bids: ${line(uncapped)}`,
  ];
}
