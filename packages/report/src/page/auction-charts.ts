import * as Plot from "@observablehq/plot";
import { type Problem, significant } from "#core";
import { type Price, priceCurve, quotable, supplyCurve, withTerms } from "#core/solver";
import type { Html } from "./html.js";
import { draw, tickFormat, xAxis, yAxis } from "./plot.js";
import { BLUE, INK, ORANGE } from "./style.js";

const MAX_CURVE_POINTS = 400;
const COST_POINTS = 30;

export function supplyPlot(problem: Problem, currency: string): Html {
  const { required, terms } = problem;
  const whole = supplyCurve(problem);
  const marginal = whole.find(({ precision }) => precision >= required * (1 - 1e-9));
  const price = Math.min(marginal?.price ?? Infinity, terms.reservePrice ?? whole.at(-1)!.price);
  // Prices soar as providers near their limits, and would flatten the part that matters.
  const top = 2.5 * (Math.max(price, marginal?.price ?? 0) || whole[whole.length >> 1]!.price || 1);
  const visible = whole.filter((_, at) => at === 0 || whole[at - 1]!.price <= top);
  const stride = Math.ceil(visible.length / MAX_CURVE_POINTS);
  const curve = visible.filter((_, at) => at % stride === 0 || at === visible.length - 1);
  const right = Math.max(curve.at(-1)!.precision, required) * 1.05 || 1;
  const bought = terms.census
    ? "Variance removed"
    : terms.siteSd
      ? "Gain, 1/(variance + site sd²)"
      : "Precision, 1/variance";
  const halo = { fill: INK, stroke: "#fff", strokeWidth: 3 };
  return draw("The supply curve, with the amount required and the clearing price", {
    x: { ...xAxis(bought), domain: [0, right], ticks: 3, tickFormat },
    y: { ...yAxis(`Price of one unit (${currency})`), domain: [0, top] },
    marks: [
      Plot.lineY(curve, {
        x: "precision",
        y: "price",
        curve: "step-before",
        stroke: BLUE,
        strokeWidth: 2,
        clip: true,
      }),
      Plot.ruleX([required], { stroke: INK, strokeDasharray: "3 3" }),
      Plot.ruleY([price], { stroke: ORANGE, strokeDasharray: "6 3" }),
      Plot.text(["required"], {
        x: required,
        frameAnchor: "top",
        textAnchor: required > right / 2 ? "end" : "start",
        dx: required > right / 2 ? -4 : 4,
        ...halo,
      }),
      Plot.text([`${terms.guarantee === "exact" ? "marginal" : "clearing"} price ${significant(price, 3)}`], {
        y: price,
        frameAnchor: "left",
        dx: 4,
        dy: -9,
        ...halo,
      }),
    ],
  });
}

/** The round's own reserve price would hide what more accuracy costs, so it is kept only where payments need it. */
export function pricesAround(given: Problem): Price[] {
  const range = quotable(withTerms(given, { reservePrice: null })) ?? quotable(given);
  if (range === null) return [];
  const tightest = Math.max(range.tightest, given.terms.targetVariance / 4);
  const span = Math.max(9, (4 * given.terms.targetVariance) / tightest);
  return priceCurve(
    range,
    Array.from({ length: COST_POINTS }, (_, at) => tightest * span ** (at / (COST_POINTS - 1))),
  );
}

export function costPlot(
  prices: Price[],
  target: number,
  asked: { margin: number; label: string },
  paid: number | null,
  currency: string,
): Html | null {
  const points = prices.map(({ targetVariance, expectedPayment }) => ({
    variance: targetVariance,
    paid: expectedPayment,
  }));
  if (points.length < 2 && paid === null) return null;
  const position = {
    x: ({ variance }: { variance: number }) => asked.margin * Math.sqrt(variance / target),
    y: "paid",
  };
  const round = paid === null ? [] : [{ variance: target, paid }];
  return draw("The payments that these bids would need for each accuracy", {
    x: { ...xAxis(asked.label), inset: 8 },
    y: { ...yAxis(`Expected payment (${currency})`), zero: true, nice: true },
    marks: [
      Plot.line(points, { ...position, stroke: BLUE, strokeWidth: 2 }),
      Plot.dot(round, { ...position, fill: ORANGE, r: 5 }),
      Plot.text(round, {
        ...position,
        text: () => "this round",
        textAnchor: "start",
        dx: 8,
        dy: -9,
        fill: INK,
        stroke: "#fff",
        strokeWidth: 3,
      }),
    ],
  });
}
