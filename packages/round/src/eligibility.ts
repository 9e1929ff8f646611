// Who can answer a question, from public facts alone. The dry run and the coordinator must agree on it.
import { censusVarianceForMargin, levelAt, type Question, varianceForMargin } from "#core";
import { type Listing, lists, type QuestionOrder } from "#protocol";

/** An enrolled provider. One that sells only columns has no listing. */
export interface Offeror {
  key: string;
  name: string;
  listing: Listing | null;
}

export type Listed = Offeror & { listing: Listing };

export function whyNotAsked(
  { listing }: Offeror,
  question: Question,
): "columns only" | "lacks a variable" | "budget spent" | null {
  if (listing === null) return "columns only";
  if (!question.variables.every((variable) => lists(listing, variable))) return "lacks a variable";
  return listing.hasBudget ? null : "budget spent";
}

export const mayAnswer = <Provider extends Offeror>(
  provider: Provider,
  question: Question,
): provider is Provider & Listed => whyNotAsked(provider, question) === null;

export const peopleOf = (providers: readonly Offeror[]): number =>
  providers.reduce((total, { listing }) => total + (listing?.people ?? 0), 0);

/** A count is of particular people, so it is always a census. */
export const isCensus = ({ question, census = false }: QuestionOrder): boolean =>
  census || question.kind === "count";

/** The finest level that each provider's people and cap allow. */
export const floorsOf = (
  question: Question,
  providers: readonly Listed[],
  censusPeople: number | null,
): number[] =>
  providers.map(({ listing: { cap, people } }) =>
    levelAt(cap.noise, question, { people, censusPeople }, cap.noise === "laplace" ? cap.epsilon : cap.rho),
  );

export const targetFor = (margin: number, confidence: number, census: boolean): number =>
  (census ? censusVarianceForMargin : varianceForMargin)(margin, confidence);
