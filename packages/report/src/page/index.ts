// `#report/page`: a round as HTML. A door of its own, since the charts are slow to load.
export { renderFailure, renderReport } from "./page.js";
