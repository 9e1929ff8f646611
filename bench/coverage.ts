// How often intervals hold the true figure on real sites, through the real auction, noise and pooling.
// `npm run bench:coverage -- 0.1` runs a tenth of the rounds.
import { benchAcrossSites } from "./coverage/across-sites.js";
import { benchCensus } from "./coverage/census.js";
import { realMarkets } from "./coverage/real-sites.js";

const markets = realMarkets();
await benchAcrossSites(markets);
await benchCensus(markets);
