// From a question to a round's terms, by way of the dictionary and the listings.

import {
  type Currency,
  createProblem,
  DEFAULT_CONFIDENCE,
  describeQuestion,
  NoisebidError,
  resolveQuestion,
  type Variable,
} from "#core";
import { requireFeasible } from "#core/solver";
import type { ColumnQuestion, QuestionOrder, Quote } from "#protocol";
import {
  floorsOf,
  isCensus,
  type Listed,
  mayAnswer,
  type Offeror,
  peopleOf,
  targetFor,
  termsForPeople,
} from "#round";
import { quoteTerms } from "./opening.js";

export function quoteQuestion(
  order: QuestionOrder,
  dictionary: Variable[],
  providers: Offeror[],
  currency: Currency,
): { quote: Quote; invited: Listed[] } {
  const {
    question: input,
    margin,
    confidence = DEFAULT_CONFIDENCE,
    census: _,
    sealed = true,
    guarantee = "exact",
    ...rest
  } = order;
  const question = resolveQuestion(input, dictionary);
  const invited = providers.filter((provider) => mayAnswer(provider, question));
  if (invited.length === 0) {
    throw new NoisebidError(
      "INFEASIBLE",
      'No provider lists all of these variables and has budget left. "noisebid catalogue" shows what is on offer.',
    );
  }
  const census = isCensus(order);
  const asked = {
    question,
    margin,
    confidence,
    people: peopleOf(invited),
    cataloguePeople: peopleOf(providers),
    sealed,
  };
  const wanted = {
    ...rest,
    guarantee,
    targetVariance: targetFor(margin, confidence, census),
    ...(census && { census }),
  };
  const floors = floorsOf(question, invited, census ? asked.people : null);
  return {
    quote: quoteTerms({ question: summaryOf(describeQuestion(question)), asked }, wanted, floors, currency),
    invited,
  };
}

/** A version 1 client lists every round by its column, so the question in short stands in for one. */
function summaryOf(words: string): ColumnQuestion {
  const column = words.length > 100 ? `${words.slice(0, 99).replace(/\p{Cs}$/u, "")}…` : words;
  return { column, bounds: [0, 1], populationVariance: 0.25 };
}

/** A round that cannot clear pays nothing, and would still show its analyst every cost. With a cap, a round always clears. */
export function requireInReach({ asked, terms }: Quote, online: Listed[]): void {
  if (!asked || terms.reservePrice !== null) return;
  const floors = floorsOf(asked.question, online, terms.census ? asked.people : null).map(
    (floor) => floor * (1 - 1e-9),
  );
  const coarsest = Math.max(...terms.levels);
  const able = online.filter((_, at) => floors[at]! <= coarsest);
  const offers = floors.flatMap((floor) =>
    floor <= coarsest ? terms.levels.map((level) => (level >= floor ? 0 : Infinity)) : [],
  );
  const among = able.length > 0 ? termsForPeople(terms, asked, peopleOf(able)) : terms;
  requireFeasible(
    createProblem(
      among,
      Float64Array.from(offers),
      able.map(({ name }) => name),
    ),
  );
}
