// What stands around every page.
import { hasCode, messageOf } from "#core";
import { html } from "#report/page";
import type { Page, Site } from "../site.js";
import { heading, shortKey } from "./widgets.js";

/** An estimate and its interval. */
const MARK = html`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 28 28" width="28" height="28" aria-hidden="true"><rect width="28" height="28" rx="7" fill="#1f5fa8"/><path d="M6 10v8M6 14h16M22 10v8" stroke="#fff" stroke-width="2" stroke-linecap="round"/><circle cx="14" cy="14" r="3.5" fill="#fff"/></svg>`;

const isOutage = (error: unknown): boolean => hasCode(error, "UNAVAILABLE");

export function failurePage(error: unknown): Page {
  const [title, detail] = isOutage(error)
    ? ["Waiting for the market", "This page will load as soon as the market answers."]
    : ["This page cannot be shown", messageOf(error)];
  return { title, body: heading(title, detail) };
}

export function documentOf({ tabs, role, key }: Site, page: Page, error?: unknown): string {
  const links = tabs.map(
    ([path, label]) =>
      html`<a href="./${path}" ${path === page.tab && html`aria-current="page"`}>${label}</a>`,
  );
  const outage =
    isOutage(error) &&
    `The market is out of reach. ${messageOf(error)} This page keeps trying, and what it shows may be out of date.`;
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${page.title} · noisebid</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(MARK.text)}">
<link rel="stylesheet" href="style.css">
<script type="module" src="live.js" blocking="render"></script>
</head>
<body>
<header class="top"><div>
<a class="skip" href="#main">Skip to the page</a>
<span class="brand">${MARK}noisebid</span>
<nav aria-label="Console">${links}</nav>
<span class="who">${role} ${shortKey(key)}</span>
</div></header>
<div id="banner" role="alert">${outage}</div>
<noscript><p class="notice bad">The console needs JavaScript to keep up to date and to send its forms.</p></noscript>
<main id="main" tabindex="-1" ${page.refreshMs !== undefined && html`data-refresh-ms="${page.refreshMs}"`}>${page.body}</main>
</body>
</html>
`.text;
}
