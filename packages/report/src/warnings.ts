// What a reader must know before trusting an answer. Each warning names its cause, and what to do next.
import {
  formatMoney,
  plural,
  type QuestionInput,
  questionInputOf,
  quote,
  resolveQuestion,
  significant,
} from "#core";
import { doubtAbout, type RoundState } from "#round";
import type { Answer } from "./answer-types.js";
import { askCommand } from "./command-line.js";
import { figureName, intervalText, marginText, valueText } from "./figures.js";
import { nameList } from "./names.js";

const MAX_DOUBTS = 5;

const share = (part: number): string => `${significant(100 * part, 3)}%`;

/** The same question again, with the guesses left to `--like`. */
function again(
  { announcement }: RoundState,
  { question, margin }: Answer,
  changes: Record<string, unknown>,
): string {
  const column: QuestionInput = { kind: "mean", variable: announcement.question.column };
  const { share: _, sd: __, ...input } = question ? questionInputOf(question) : column;
  const hasDefaultBins =
    question?.kind === "quantile" &&
    `${resolveQuestion({ ...input, bins: undefined }, question.variables).bins}` === `${input.bins}`;
  return askCommand({
    ...input,
    ...(hasDefaultBins && { bins: undefined }),
    margin: Number(significant(margin, 3)),
    ...changes,
  });
}

function disagreement(state: RoundState, answer: Answer): string | null {
  if (answer.disagreement === null || answer.basis === "census") return null;
  const { pValue, figure, site, alone, without } = answer.disagreement;
  const name = figureName(answer.figures[figure]!);
  const p = pValue < 1e-6 ? "< 0.000001" : `= ${significant(pValue, 2)}`;
  const outlier =
    site !== null && without?.estimate != null
      ? ` ${quote(site)} stands out${alone?.estimate == null ? "" : `, at ${valueText(answer, alone.estimate, without)}`}; without it the answer is ` +
        `${valueText(answer, without.estimate, without)} (${intervalText(answer, without)}).`
      : "";
  return (
    `The providers disagree${name && ` on ${quote(name)}`} by more than their variances explain (p ${p}).${outlier} ` +
    "The interval allows for that, but not for prices that go with the answer. " +
    `To buy from more sites: ${again(state, answer, { like: answer.round })} . For everyone's people: ${again(state, answer, { census: true, dryRun: true })}`
  );
}

function wideMargin(state: RoundState, answer: Answer): string | null {
  const { census, reservePrice } = state.announcement.terms;
  if (answer.marginMet || answer.basis === null || (answer.disagreement && !census)) return null;
  const lead = `The margin of ${marginText(answer, answer.margin)} was not met`;
  if (!state.result!.targetMet && state.bought === state.delivered && reservePrice !== null)
    return `${lead}: the bids did not offer enough within the budget or reserve price. Raise it, or widen the margin.`;
  if (!answer.question || !state.result!.targetMet) return null;
  const cause = answer.figures.some(({ reason }) => reason !== null)
    ? "some groups hold too few people"
    : census
      ? "the smallest group holds fewer people than was guessed"
      : "the sites differ, are few, or hold fewer of these people than was guessed";
  const terms = { like: answer.round, ...(census && { census, dryRun: true }) };
  return `${lead}: ${cause}. To plan from what this round saw: ${again(state, answer, terms)}`;
}

function concentration({ providers, basis }: Answer): string | null {
  const [heaviest] = providers;
  if (basis === "one site")
    return `${quote(heaviest!.name)} carries all of the weight. With one site there is no interval across sites, and this one holds only for people like that site's.`;
  return heaviest && heaviest.weight > 0.5 + 1e-9
    ? `${quote(heaviest.name)} carries ${share(heaviest.weight)} of the weight, so the answer rests mostly on its word.`
    : null;
}

function atBound({ announcement }: RoundState, { atBound, question, figures }: Answer): string | null {
  if (atBound === null) return null;
  const remedy = question ? "Ask the operator to check the variable's bounds and unit" : "Widen --bounds";
  const bounds = question ? "" : ` of ${announcement.question.bounds[atBound === "low" ? 0 : 1]}`;
  const name = figureName(figures.find((figure) => figure.atBound !== null)!);
  return `The answer${name && ` for ${quote(name)}`} sits at the ${atBound === "low" ? "lower" : "upper"} bound${bounds}. Values beyond it were clamped, so the true figure may lie past it. ${remedy}.`;
}

function broken(
  { announcement, bought }: RoundState,
  { providers, basis, people, currency }: Answer,
): string[] {
  const at = (stage: string): Answer["providers"] => providers.filter((provider) => provider.stage === stage);
  const fine = (those: Answer["providers"]): string =>
    `the penalties come to ${formatMoney(those.length * announcement.defaultPenaltyMinor, currency)}${announcement.asked ? ", for the market's own account" : ""}`;
  const [defaulted, unopened] = [at("defaulted"), at("unopened")];
  const missing = basis === "census" ? providers.filter(({ stage }) => stage !== "delivered") : [];
  return [
    defaulted.length > 0 &&
      `${defaulted.length} of the ${plural(bought, "provider")} bought defaulted: ${nameList(defaulted)}. The estimate uses only what was delivered, and ${fine(defaulted)}.`,
    unopened.length > 0 &&
      `${nameList(unopened)} sealed a bid and never opened it. Withholding one can move the prices and the draw; ${fine(unopened)}.`,
    missing.length > 0 &&
      `This census leaves out ${nameList(missing)}, with ${(announcement.asked!.people - people.included).toLocaleString("en-US")} people. It says nothing of them.`,
  ].filter((warning) => warning !== false);
}

function doubts(state: RoundState): string[] {
  const found = [...state.bidders.values()].flatMap(({ name, estimate }) => {
    const doubt = estimate && doubtAbout(state, estimate);
    return doubt ? `Do not trust the estimate of ${quote(name)}: ${doubt}.` : [];
  });
  return found.length > MAX_DOUBTS
    ? [...found.slice(0, MAX_DOUBTS), `${found.length - MAX_DOUBTS} more estimates are in such doubt.`]
    : found;
}

function uncheckedCancellation({ result, bidRoot }: RoundState): string | null {
  const code = result!.cancellation?.code;
  if (
    bidRoot === null ||
    code === undefined ||
    ["CANCELLED", "INFEASIBLE", "PIVOTAL_PROVIDER"].includes(code)
  )
    return null;
  return `The coordinator ended this round after it knew the bids and the draw. The transcript cannot show that its reason, ${quote(code)}, was true.`;
}

export const warningsFor = (state: RoundState, answer: Answer): string[] =>
  [
    ...doubts(state),
    uncheckedCancellation(state),
    atBound(state, answer),
    ...broken(state, answer),
    disagreement(state, answer),
    wideMargin(state, answer),
    concentration(answer),
  ].filter((warning) => warning !== null);
