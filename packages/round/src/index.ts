// `#round`: a round's state and rules, which the coordinator, the agent and the audit all apply.

export { admitEstimate, admitResponse } from "./admission.js";
export {
  apply,
  type Bidder,
  biddersInOrder,
  bidTree,
  chainDigest,
  isBought,
  type RoundState,
} from "./round-state.js";
export { viewOf } from "./round-view.js";
export { auctionOf, cancelledResult, postingFor, settledResult } from "./settlement.js";
export { costOf, expect, verifyAward, verifyLottery, verifyReceipt } from "./verify-award.js";
