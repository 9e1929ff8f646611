// A long list, searched and shown a page at a time.
import { foldName } from "#core";
import { type Html, html } from "#report/page";
import { link } from "../site.js";
import { hidden } from "./forms.js";
import { whole } from "./widgets.js";

const PAGE_SIZE = 50;
const SEARCHED_FROM = 13;

export interface Paged<Item> {
  items: Item[];
  search: Html | false;
  pager: Html | false;
}

export const pagerOf = (summary: string, ...links: [label: string, address: string | false][]): Html =>
  html`<div class="pager"><span>${summary}</span>${links.map(([label, address]) => address !== false && html`<a class="button small" href="${address}">${label}</a>`)}</div>`;

/** A page may have one such list. `kept` is the part of its address that says which page it is. */
export function paged<Item>(
  all: Item[],
  query: URLSearchParams,
  textOf: (item: Item) => string,
  kept: Record<string, string> = {},
): Paged<Item> {
  const find = query.get("find") ?? "";
  const wanted = foldName(find);
  const found = wanted ? all.filter((item) => foldName(textOf(item)).includes(wanted)) : all;
  const last = Math.max(1, Math.ceil(found.length / PAGE_SIZE));
  const page = Math.min(last, Math.max(1, Math.floor(Number(query.get("page"))) || 1));
  const from = (page - 1) * PAGE_SIZE;
  const items = found.slice(from, from + PAGE_SIZE);
  const to = (other: number): string | false =>
    other >= 1 && other <= last && link("", { ...kept, ...(find && { find }), page: String(other) });
  return {
    items,
    search:
      (all.length >= SEARCHED_FROM || find !== "") &&
      html`<form role="search" id="search" data-live>${Object.entries(kept).map(([name, value]) => hidden(name, value))}<input type="search" name="find" value="${find}" placeholder="Search" aria-label="Search this list"></form>`,
    pager:
      last > 1 &&
      pagerOf(
        `${whole(from + 1)} to ${whole(from + items.length)} of ${whole(found.length)}`,
        ["Previous", to(page - 1)],
        ["Next", to(page + 1)],
      ),
  };
}
