import { formatMinor, formatMoney, fromMinor, plural, printable, significant } from "#core";
import type { RoundView } from "#protocol";
import type { RoundState } from "#round";
import { auctionOf, viewOf } from "#round";
import { answerOf } from "../answer.js";
import { estimateText } from "../answer-facts.js";
import type { Answer } from "../answer-types.js";
import { targetOf, termFacts } from "../describe-round.js";
import { gaussianFootnote, SALE_HEADINGS, type Sale, saleCells, salesOf } from "../sales.js";
import { costPlot, forestPlot, pricesAround, supplyPlot } from "./charts.js";
import { type Html, html } from "./html.js";
import { STYLE } from "./style.js";

const MAX_FOREST_ROWS = 30;
const MAX_OPEN_TABLE_ROWS = 50;

/** One page with no script. Its policy forbids every kind of fetch, should a name ever get past the escaping. */
function page(title: string, body: Html): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title} · noisebid</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${title}</h1>
${body}
</body>
</html>
`.text;
}

const verdict = (tone: string, headline: string, detail: string): Html =>
  html`<div class="${tone}"><b>${headline}</b><span>${detail}</span></div>`;

/** Nothing else in such a transcript can be trusted, so nothing else is shown. */
export const renderFailure = (failure: string): string =>
  page(
    "This transcript did not verify",
    html`<div class="verdicts">${verdict("bad", "Transcript NOT verified", failure)}</div>
<p>Its estimate and payments cannot be trusted, so they are not shown. Fetch the transcript again; if it still fails, show it to the market's operator.</p>`,
  );

export function renderReport(state: RoundState, isKeyPinned: boolean): string {
  const view = viewOf(state);
  const sales = salesOf(state);
  const answer = answerOf(state);
  const { market } = state.announcement;
  const signer = `Signed by ${market.slice(0, 10)}…${isKeyPinned ? ", the key you gave" : "; check that key below"}`;
  const record: [string, string][] = [
    ...termFacts(view),
    ["Round", view.round],
    ["Opened", new Date(view.openedAtMs).toISOString()],
    ["Signed by", market],
  ];
  return page(
    `Mean of ${printable(view.question.column)}`,
    html`${headline(answer)}
<div class="verdicts">
${targetVerdict(view, answer)}
${verdict("", `Total paid ${formatMoney(view.result!.totalPaidMinor, view.currency)}`, `${plural(view.delivered, "estimate")} from ${plural(view.bids, "bidder")}`)}
${verdict("good", "Transcript verified", signer)}
</div>
${answer.warnings.map((warning) => html`<p class="warning"><b>Warning.</b> ${warning}</p>`)}
${view.bids > 0 && charts(state, view, sales)}
${sales.length > 0 && providers(view, sales)}
<h2>Terms and record</h2>
<dl>${record.map(([label, value]) => html`<dt>${label}</dt><dd>${value}</dd>`)}</dl>`,
  );
}

function headline(answer: Answer): Html {
  if (answer.failure)
    return html`<p class="estimate">No estimate</p><p>${printable(answer.failure.message)}</p>`;
  return html`<p class="estimate">${estimateText(answer)}</p>`;
}

const targetVerdict = (view: RoundView, { marginMet }: Answer): Html =>
  verdict(
    marginMet ? "good" : "bad",
    marginMet ? "Target met" : "Target not met",
    `Wanted ${targetOf(view)}`,
  );

const figure = (title: string, caption: string, chart: Html | null): Html | null =>
  chart && html`<figure><h2>${title}</h2><figcaption>${caption}</figcaption>${chart}</figure>`;

function forest(view: RoundView, sales: Sale[]): Html | null {
  const delivered = sales.filter(({ estimate }) => estimate !== null);
  if (delivered.length === 0 || view.asked) return null;
  const { q, iSquared } = view.result!.heterogeneity!;
  const which =
    delivered.length > MAX_FOREST_ROWS
      ? `The ${MAX_FOREST_ROWS} with the most weight, of ${plural(delivered.length, "estimate")}.`
      : "A larger square has more weight.";
  const caption = `${which} Cochran's Q is ${significant(q, 3)}, where ${(delivered.length - 1).toLocaleString("en-US")} is expected; I² is ${Math.round(100 * iSquared)}%.`;
  return figure(
    "The providers' estimates",
    caption,
    forestPlot(delivered.slice(0, MAX_FOREST_ROWS), view.result!),
  );
}

function charts(state: RoundState, view: RoundView, sales: Sale[]): Html {
  const problem = auctionOf(state);
  const { currency, result, terms } = view;
  const paid = result!.targetMet ? fromMinor(result!.totalPaidMinor, currency) : null;
  const prices = pricesAround(problem);
  const guarantee = prices[0]?.guarantee ?? terms.guarantee;
  return html`<div class="charts">
${forest(view, sales)}
${figure("Supply and the clearing price", "The bids, from the cheapest precision to the dearest.", supplyPlot(problem, currency.code))}
${figure("Cost against accuracy", `What these bids would be paid for other targets, under the ${guarantee} guarantee.`, costPlot(prices, terms.targetVariance, paid, currency.code))}
</div>`;
}

function providers({ currency }: RoundView, sales: Sale[]): Html {
  const row = (sale: Sale): Html =>
    html`<tr>${saleCells(sale, formatMinor(sale.amountMinor, currency)).map((cell) => html`<td>${printable(cell)}</td>`)}</tr>\n`;
  const table = (rows: Sale[]): Html =>
    html`<table><thead><tr>${SALE_HEADINGS.map((heading) => html`<th scope="col">${heading}</th>`)}</tr></thead><tbody>${rows.map(row)}</tbody></table>`;
  const rest = sales.slice(MAX_OPEN_TABLE_ROWS);
  const restPaid = formatMoney(
    rest.reduce((total, { amountMinor }) => total + amountMinor, 0),
    currency,
  );
  return html`<h2>Providers</h2>
<p class="note">Payments are in ${currency.code}. Privacy loss is as each provider reported it. ${gaussianFootnote(sales)}</p>
${table(sales.slice(0, MAX_OPEN_TABLE_ROWS))}
${rest.length > 0 && html`<details><summary>${plural(rest.length, "more provider")}, paid ${restPaid} in all</summary>${table(rest)}</details>`}`;
}
