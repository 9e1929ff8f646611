import { costAt, PRICE_TIE, type Problem } from "./problem.js";
import type { Screening } from "./screening.js";

/**
 * Every menu's lower convex hull in (gain, cost), as steps up from its cheapest outcome.
 * A provider's steps have consecutive ids, and their prices never fall.
 */
export interface Hulls {
  /** Each provider's cheapest rung, the least precise where several cost the same; or the one it was settled on. */
  startRungs: Uint8Array;
  stepCount: number;
  /** By step: its cost for a unit of gain, its provider, and the rungs that it joins. */
  prices: Float64Array;
  owners: Uint32Array;
  fromRungs: Uint8Array;
  toRungs: Uint8Array;
}

/** Steps dearer than the reserve price are left out, since a shortfall would always replace them. */
export function buildHulls(problem: Problem, screening: Screening | null = null): Hulls {
  const { gains } = problem;
  const count = screening?.undecided.length ?? problem.providers;
  const rungCount = gains.length;
  const capacity = count * (rungCount - 1);
  const priceLimit = (problem.terms.reservePrice ?? Infinity) * (1 + PRICE_TIE);
  const startRungs = screening?.rungs ?? new Uint8Array(count);
  const prices = new Float64Array(capacity);
  const owners = new Uint32Array(capacity);
  const fromRungs = new Uint8Array(capacity);
  const toRungs = new Uint8Array(capacity);
  const menu = new Float64Array(rungCount);
  let end = 0;

  for (let at = 0; at < count; at++) {
    const provider = screening === null ? at : screening.undecided[at]!;
    let cheapest = 0;
    for (let rung = 0; rung < rungCount; rung++) {
      menu[rung] = costAt(problem, provider, rung);
      if (menu[rung]! < menu[cheapest]!) cheapest = rung;
    }
    startRungs[provider] = cheapest;

    const start = end;
    let top = cheapest;
    for (let rung = cheapest + 1; rung < rungCount; rung++) {
      const cost = menu[rung]!;
      let price = (cost - menu[top]!) / (gains[rung]! - gains[top]!);
      // Not offered; or no more gain than the rung below, for no less.
      if (!(price < Infinity)) continue;
      // Levels in line with their neighbours stay on the hull: they make the lottery smaller.
      while (end > start && prices[end - 1]! > price * (1 + PRICE_TIE)) {
        top = fromRungs[--end]!;
        price = (cost - menu[top]!) / (gains[rung]! - gains[top]!);
      }
      prices[end] = end > start && prices[end - 1]! > price ? prices[end - 1]! : price;
      owners[end] = provider;
      fromRungs[end] = top;
      toRungs[end++] = rung;
      top = rung;
    }
    while (end > start && prices[end - 1]! > priceLimit) end--;
  }
  return { startRungs, stepCount: end, prices, owners, fromRungs, toRungs };
}
