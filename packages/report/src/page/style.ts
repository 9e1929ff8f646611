import { Html } from "./html.js";

export const INK = "#1b2430";
export const BLUE = "#1f5fa8";
export const ORANGE = "#b8500f";

export const STYLE = new Html(`
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 72rem; padding: 1.5rem 1rem 3rem; color: ${INK}; background: #fff;
  font: 16px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { font-size: 1.25rem; margin: 0; }
h2 { font-size: 1.05rem; margin: 1.75rem 0 .25rem; break-after: avoid; }
.estimate { font-size: 2.6rem; font-weight: 700; line-height: 1.15; margin: .25rem 0 0; }
.estimate small { font-size: 1.4rem; font-weight: 400; }
.note, figcaption { color: #525c69; font-size: .875rem; margin: .25rem 0; }
.verdicts { display: grid; grid-template-columns: repeat(auto-fit, minmax(13rem, 1fr)); gap: .5rem; margin: 1rem 0; }
.verdicts div, .warning { border-left: 4px solid #8993a1; background: #f3f5f8; padding: .5rem .75rem; break-inside: avoid; }
.verdicts b { display: block; }
.verdicts span { display: block; font-size: .875rem; }
.verdicts .good { border-color: #1d7a46; }
.verdicts .bad, .warning { border-color: #b3261e; background: #fcf0ee; }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); gap: 0 2rem; }
.charts > :first-child { grid-row: span 2; }
figure { margin: 0; break-inside: avoid; }
figure svg { width: 100%; max-width: 30rem; height: auto; }
table { width: 100%; border-collapse: collapse; font-size: .875rem; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .2rem; text-align: right; border-bottom: 1px solid #dde2e8; vertical-align: top; white-space: nowrap; }
th { vertical-align: bottom; white-space: normal; overflow-wrap: normal; }
tr > :first-child { text-align: left; white-space: normal; width: 36%; }
tr { break-inside: avoid; }
summary { cursor: pointer; padding: .5rem 0; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .2rem 1rem; font-size: .875rem; margin: .5rem 0; }
dt { color: #525c69; }
dd { margin: 0; }
@media (max-width: 30rem) { table { font-size: .75rem; } }
@media print { body { max-width: none; padding: 0; font-size: 11pt; } .charts { grid-template-columns: 1fr 1fr; } }
`);
