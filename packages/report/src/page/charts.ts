import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import type { Problem } from "#core";
import { printable, significant, Z_95 } from "#core";
import { type Price, priceCurve, quotable, supplyCurve, withTerms } from "#core/solver";
import type { RoundResult } from "#protocol";
import type { Sale } from "../sales.js";
import { Html } from "./html.js";
import { BLUE, INK, ORANGE } from "./style.js";

/** Drawn at a phone's width, so that text is never scaled down, only up. */
const WIDTH = 380;
const NAME_WIDTH = 124;
const MAX_CURVE_POINTS = 400;
const COST_POINTS = 30;

function draw(ariaLabel: string, options: Plot.PlotOptions): Html {
  const { document } = parseHTML("<!doctype html><html></html>");
  const frame = {
    width: WIDTH,
    height: 250,
    marginLeft: 48,
    marginTop: 28,
    marginBottom: 40,
    style: { fontSize: "12px" },
  };
  const svg = Plot.plot({ document, ariaLabel, ...frame, ...options });
  svg.setAttribute("role", "img");
  return new Html(svg.outerHTML);
}

const tickFormat = (value: number): string =>
  Math.abs(value) >= 1000
    ? value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 4 })
    : significant(value, 6);
const xAxis = (label: string): Plot.ScaleOptions => ({
  label,
  labelAnchor: "center",
  labelArrow: "none",
  labelOffset: 36,
  ticks: 5,
});
const yAxis = (label: string): Plot.ScaleOptions => ({
  label,
  labelArrow: "none",
  grid: true,
  ticks: 5,
  tickFormat,
});

/** Fonts differ and there is none here to measure, so these widths, in pixels, are generous. */
const widthOf = (characters: string[]): number =>
  characters.reduce(
    (total, each) => total + (/[MWm@%]|[^ -\u04ff]/u.test(each) ? 13 : /[A-Zw]/.test(each) ? 9.5 : 7.6),
    0,
  );

function shortName(name: string): string {
  const characters = [...printable(name)];
  let shown = characters;
  // Names often differ only at the end, so the middle goes.
  for (let kept = 8; widthOf(shown) > NAME_WIDTH; kept--)
    shown = [...characters.slice(0, kept), "…", ...characters.slice(-kept)];
  return shown.join("");
}

export function forestPlot(sales: Sale[], { estimate, interval }: RoundResult): Html {
  const rows = sales.map(({ name, estimate: sold, weight }) => {
    const margin = Z_95 * Math.sqrt(sold!.variance);
    return {
      label: shortName(name),
      value: sold!.value!,
      low: sold!.value! - margin,
      high: sold!.value! + margin,
      size: 2 + 3 * Math.sqrt(weight / sales[0]!.weight),
      colour: BLUE,
    };
  });
  rows.push({
    label: "Pooled",
    value: estimate!,
    low: interval![0],
    high: interval![1],
    size: 5,
    colour: ORANGE,
  });
  const y = (_: unknown, index: number): number => index;
  return draw("Each provider's estimate with its 95% interval, and the pooled estimate", {
    height: 56 + (rows.length > 12 ? 17 : 26) * rows.length,
    marginLeft: NAME_WIDTH + 4,
    marginTop: 10,
    x: { ...xAxis("Estimate, with 95% interval"), ticks: 4, inset: 6 },
    y: { type: "point", label: null, tickSize: 0, tickFormat: (index: number) => rows[index]!.label },
    r: { type: "identity" },
    color: { type: "identity" },
    marks: [
      Plot.ruleX([estimate], { stroke: ORANGE, strokeDasharray: "3 3" }),
      Plot.ruleY(rows, { y, x1: "low", x2: "high", stroke: "colour", strokeWidth: 1.5 }),
      Plot.dot(rows, {
        y,
        x: "value",
        r: "size",
        fill: "colour",
        symbol: (_: unknown, index: number) => (index === sales.length ? "diamond" : "square"),
      }),
    ],
  });
}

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
  const right = Math.max(curve.at(-1)!.precision, required) * 1.05;
  const halo = { fill: INK, stroke: "#fff", strokeWidth: 3 };
  return draw("The supply curve, with the required precision and the clearing price", {
    x: { ...xAxis("Precision (1/variance)"), domain: [0, right], tickFormat },
    y: { ...yAxis(`Price of a unit of precision (${currency})`), domain: [0, top] },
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
  paid: number | null,
  currency: string,
): Html | null {
  const points = prices.map(({ targetVariance, expectedPayment }) => ({
    variance: targetVariance,
    paid: expectedPayment,
  }));
  if (points.length < 2 && paid === null) return null;
  const position = { x: ({ variance }: { variance: number }) => Z_95 * Math.sqrt(variance), y: "paid" };
  const round = paid === null ? [] : [{ variance: target, paid }];
  return draw("The payments that these bids would need for each accuracy", {
    x: { ...xAxis("Target accuracy (± at 95%)"), inset: 8 },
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
