// `#report/page`: a round as HTML. A door of its own, since the charts are slow to load.
export { answerSection } from "./answer-section.js";
export { Html, html } from "./html.js";
export { renderFailure, renderReport } from "./page.js";
export { STYLE } from "./style.js";
