import { randomInt } from "node:crypto";
import { calibrate, invalidInput, PrivacySpend, plural } from "#core";
import type { Quote } from "#protocol";

/** Wide enough that a provider with one row can take part. */
export const DEMO_BUDGET = { epsilon: 20, delta: 1e-6 };
const CHEAPEST_RATE = 40;
const DEAREST_RATE = 160;

export interface DemoProvider {
  name: string;
  values: Float64Array;
  pricePerEpsilon: number;
}

/** Shuffles the rows in place, and deals them evenly to providers who put different prices on privacy. */
export function dealRows(values: Float64Array, count: number): DemoProvider[] {
  if (values.length < count)
    throw invalidInput(
      `${plural(values.length, "usable row")} cannot be dealt to ${count} providers. Lower --providers.`,
    );
  for (let last = values.length - 1; last > 0; last--) {
    const other = randomInt(last + 1);
    [values[last], values[other]] = [values[other]!, values[last]!];
  }
  const edge = (at: number): number => Math.floor((at * values.length) / count);
  return Array.from({ length: count }, (_, at) => ({
    name: `provider-${String(at + 1).padStart(String(count).length, "0")}`,
    values: values.slice(edge(at), edge(at + 1)),
    pricePerEpsilon: CHEAPEST_RATE * (DEAREST_RATE / CHEAPEST_RATE) ** (at / Math.max(1, count - 1)),
  }));
}

/** The coarsest level's cost at the dearest rate that the demo uses. It is known before any bid. */
export function rewardCovering(
  { question, terms }: Quote,
  providers: DemoProvider[],
  noise: "laplace" | "gaussian",
): number {
  const fewestRows = Math.min(...providers.map(({ values }) => values.length));
  const loss = calibrate(noise, question, fewestRows, Math.max(...terms.levels))?.loss;
  return loss ? Math.ceil(DEAREST_RATE * PrivacySpend.of(loss).epsilon(DEMO_BUDGET.delta)) : 0;
}
