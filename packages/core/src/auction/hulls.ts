import { costAt, PRICE_TIE, type Problem } from "./problem.js";

/**
 * Every menu's lower convex hull in (gain, cost), as steps up from its cheapest outcome.
 * A provider's steps have consecutive ids, and their prices never fall.
 */
export interface Hulls {
  /** Each provider's cheapest rung: the least precise one, where several cost the same. */
  cheapestRungs: Uint8Array;
  stepCount: number;
  /** By step: its cost for a unit of gain, its provider, and the rungs that it joins. */
  prices: Float64Array;
  owners: Uint32Array;
  fromRungs: Uint8Array;
  toRungs: Uint8Array;
}

/** Steps dearer than the reserve price are left out, since a shortfall would always replace them. */
export function buildHulls(problem: Problem): Hulls {
  const { providers, gains } = problem;
  const rungCount = gains.length;
  const capacity = problem.costs.length;
  const priceLimit = (problem.terms.reservePrice ?? Infinity) * (1 + PRICE_TIE);
  const cheapestRungs = new Uint8Array(providers);
  const prices = new Float64Array(capacity);
  const owners = new Uint32Array(capacity);
  const fromRungs = new Uint8Array(capacity);
  const toRungs = new Uint8Array(capacity);
  const menu = new Float64Array(rungCount);
  let end = 0;

  for (let provider = 0; provider < providers; provider++) {
    let cheapest = 0;
    for (let rung = 0; rung < rungCount; rung++) {
      menu[rung] = costAt(problem, provider, rung);
      if (menu[rung]! < menu[cheapest]!) cheapest = rung;
    }
    cheapestRungs[provider] = cheapest;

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
  return { cheapestRungs, stepCount: end, prices, owners, fromRungs, toRungs };
}
