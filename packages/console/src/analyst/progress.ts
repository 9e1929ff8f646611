// A round as it goes: phase by phase, and provider by provider.
import type { RoundView, Standing } from "#protocol";
import { type Html, html } from "#report/page";
import { paged } from "../parts/paging.js";
import { badge, card, empty, meter, named, type Tone, whole } from "../parts/widgets.js";

/** Those whom the round waits for come first. */
const STAGES: Record<Standing["stage"], [tone: Tone, label: string]> = {
  invited: ["warn", "Awaited"],
  bought: ["warn", "Bought, awaited"],
  defaulted: ["bad", "Defaulted"],
  unopened: ["bad", "Seal unopened"],
  sealed: ["busy", "Sealed a bid"],
  bid: ["busy", "Bid"],
  delivered: ["good", "Delivered"],
  "not bought": ["quiet", "Not bought"],
  declined: ["quiet", "Declined"],
  silent: ["quiet", "No word"],
  offline: ["quiet", "Offline"],
};

export function phases({ status, seals, bids, declines, enrolled, bought, delivered }: RoundView): Html {
  const heard = `${whole((seals?.count ?? bids) + declines)} of ${whole(enrolled)} replied`;
  const isBidding = status === "bidding";
  const steps = [
    { name: seals ? "Sealed bids" : "Bids", detail: heard, isNow: isBidding && !seals?.called },
    ...(seals
      ? [{ name: "Opening", detail: `${whole(bids)} of ${whole(seals.count)} opened`, isNow: isBidding }]
      : []),
    {
      name: "Auction",
      detail: status === "clearing" ? "solving" : `${whole(bought)} bought`,
      isNow: status === "clearing",
    },
    {
      name: "Delivery",
      detail: `${whole(delivered)} of ${whole(bought)} delivered`,
      isNow: status === "delivering",
    },
    { name: "Verified", detail: "every step checked", isNow: false },
  ];
  const now = status === "settled" ? steps.length : steps.findIndex(({ isNow }) => isNow);
  const step = ({ name, detail }: (typeof steps)[number], at: number): Html =>
    html`<li class="${at < now && "done"}" ${at === now && html`aria-current="step"`}><b>${name}</b><small>${at <= now && detail}</small></li>`;
  return html`<ol class="phases" aria-label="Phases">${steps.map(step)}</ol>`;
}

export function standingsCard(round: string, standings: Standing[], query: URLSearchParams): Html {
  const groups = Object.entries(STAGES)
    .map(([stage, [tone, label]]) => ({
      tone,
      label,
      those: standings.filter((each) => each.stage === stage),
    }))
    .filter(({ those }) => those.length > 0);
  const inOrder = groups.flatMap(({ those }) => those);
  const textOf = ({ name, stage }: Standing): string => `${name} ${STAGES[stage][1]}`;
  const { items, search, pager } = paged(inOrder, query, textOf, { id: round });
  const provider = ({ name, people, stage }: Standing): Html =>
    html`<li><span><b>${named(name)}</b><small>${people !== null && `${whole(people)} people`}</small></span>${badge(...STAGES[stage])}</li>`;
  return card(
    "Providers",
    html`${meter(standings.length, ...groups.map(({ tone, those }): [Tone, number] => [tone, those.length]))}
<p class="tally">${groups.map(({ tone, label, those }) => html`<span class="${tone}">${label}: ${whole(those.length)}</span>`)}</p>
${items.length > 0 ? html`<ul class="standings">${items.map(provider)}</ul>` : empty("No provider to show.")}${pager}`,
    search,
  );
}
