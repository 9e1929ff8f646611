// The dry run: from a question to an order, and what that order would take.
import {
  describeQuestion,
  foldName,
  invalidInput,
  parse,
  plural,
  resolveQuestion,
  significantUp,
} from "#core";
import { type QuestionOrder, type Quote, questionOrder } from "#protocol";
import { type Answer, marginText, nameList, type Plan } from "#report";
import { mayAnswer, whyNotAsked } from "#round";
import type { Ask } from "./analyst-types.js";
import type { OnOffer } from "./catalogue.js";
import { epsilonsOf, type Prospect, type Reach, reachOf, tightestMargin } from "./reach.js";

/** What was given wins over what the earlier round saw. Spreads carry over only to the same figure of the same variable. */
export function orderFor(ask: Ask, earlier: Answer | null): QuestionOrder {
  const { kind, variable, where, by, bins, at, share, sd, like: _, ...terms } = ask;
  const order = parse(
    questionOrder,
    { ...terms, question: { kind, variable, where, by, bins, at, share, sd } },
    "",
  );
  if (earlier === null) return order;
  if (earlier.failure)
    throw invalidInput(`Round ${earlier.round} gave no answer, so there is nothing to plan from.`);
  const { question, seen } = earlier;
  const isSameFigure = question
    ? question.kind === kind && foldName(question.variable ?? "") === foldName(variable ?? "")
    : kind === "mean";
  order.question.share ??= (question && seen.share) ?? undefined;
  if (isSameFigure && kind !== "count") order.question.sd ??= seen.sd ?? undefined;
  if (isSameFigure && kind !== "count" && !order.census) order.siteSd ??= seen.siteSd ?? undefined;
  return order;
}

function obstacleTo(reach: Reach, { asked, online }: Prospect, tightest: number | null): Plan["obstacle"] {
  if (reach.verdict === "in reach") return null;
  if (online.length === 0)
    return { code: "INFEASIBLE", message: "Every provider that could answer is offline. Try again later." };
  const wanted = marginText(asked, asked.margin);
  const widen = tightest === null ? "" : `use --margin ${tightest} or wider`;
  if (reach.verdict === "needs a cap") {
    const message = `${wanted} cannot be reached without one of the providers, so nothing would bound its price. Give a --budget${widen && `, or ${widen}`}.`;
    return { code: "PIVOTAL_PROVIDER", message };
  }
  const guesses =
    asked.question.kind === "count"
      ? ""
      : " A smaller --sd or a larger --share, if true, also brings it nearer.";
  return {
    code: "INFEASIBLE",
    message: `${wanted} is out of reach of the ${plural(online.length, "provider")} that can answer, within their caps on ε${widen && `: ${widen}`}.${guesses}`,
  };
}

/** The auction plans as if the spread between sites were known, and the interval shown has to estimate it. */
function fewSitesNote(sites: number): string | false {
  const instead = "--census rests on no such estimate.";
  if (sites === 1) return `One site gives no interval across sites. ${instead}`;
  const likely = sites < 4 ? "several times the margin" : "wider than the margin";
  return (
    sites < 10 && `From about ${sites} sites, the interval across sites is likely to be ${likely}. ${instead}`
  );
}

function notesOn(prospect: Prospect, reach: Reach, quote: Quote, providers: Plan["providers"]): string[] {
  const { terms, online } = prospect;
  const offline = providers.filter(({ state }) => state === "offline");
  const capped = terms.census
    ? online.filter((provider) => epsilonsOf(prospect, provider).every((each) => each === Infinity))
    : [];
  return [
    quote.maxCostMinor === null &&
      "Nothing caps what this round can cost. --budget or --reserve-price would.",
    terms.census &&
      offline.length > 0 &&
      `The census would leave out ${nameList(offline)}, unless they come online.`,
    capped.length > 0 &&
      `The census would leave out ${nameList(capped)}, whose cap on ε is too low for this margin.`,
    !terms.census && reach.verdict === "in reach" && fewSitesNote(reach.providers),
  ].filter((note) => typeof note === "string");
}

function nobodyListed(providers: Plan["providers"]): Plan["obstacle"] {
  const spent = providers.filter(({ state }) => state === "budget spent");
  const message =
    spent.length > 0
      ? `Every provider that lists these variables has spent its privacy budget: ${nameList(spent)}.`
      : 'No provider lists all of these variables. "noisebid catalogue" shows who offers each.';
  return { code: "INFEASIBLE", message };
}

export async function planFor(
  order: QuestionOrder,
  onOffer: OnOffer,
  quoteFor: (order: QuestionOrder) => Promise<Quote>,
): Promise<Plan> {
  const question = resolveQuestion(order.question, onOffer.dictionary);
  const providers = onOffer.providers.map((provider): Plan["providers"][number] => ({
    key: provider.key,
    name: provider.name,
    people: provider.listing?.people ?? null,
    state: whyNotAsked(provider, question) ?? (provider.online ? "can answer" : "offline"),
  }));
  const invited = onOffer.providers.filter((provider) => mayAnswer(provider, question));
  const plan = {
    words: describeQuestion(question),
    providers,
    tightestMargin: null,
    privacy: null,
    rewardCoversEpsilon: null,
    notes: [],
  };
  if (invited.length === 0) return { ...plan, obstacle: nobodyListed(providers) };

  const quote = await quoteFor(order);
  const prospect = {
    asked: quote.asked!,
    terms: quote.terms,
    invited,
    online: invited.filter(({ online }) => online),
  };
  const [reach, tightest] = [await reachOf(prospect), await tightestMargin(prospect)];
  const entryEpsilons = (quote.terms.census ? invited : [])
    .map((provider) => Math.min(...epsilonsOf(prospect, provider)))
    .filter(Number.isFinite);
  return {
    ...plan,
    ...quote,
    tightestMargin: tightest,
    privacy: reach.verdict === "in reach" ? { providers: reach.providers, epsilon: reach.epsilon } : null,
    rewardCoversEpsilon:
      entryEpsilons.length > 0
        ? Number(
            significantUp(
              entryEpsilons.reduce((a, b) => Math.max(a, b)),
              3,
            ),
          )
        : null,
    obstacle: obstacleTo(reach, prospect, tightest),
    notes: notesOn(prospect, reach, quote, providers),
  };
}
