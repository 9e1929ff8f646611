// `#round`: a round's state and rules, which the coordinator, the agent and the audit all apply.

export { admitEstimate, admitResponse } from "./admission.js";
export { accuracyOf, analysisOf, headlineOf } from "./analysis.js";
export {
  floorsOf,
  isCensus,
  type Listed,
  mayAnswer,
  type Offeror,
  peopleOf,
  targetFor,
  whyNotAsked,
} from "./eligibility.js";
export { hasSpoken, heardEveryone, lacksInvitations, type Phase, phaseOf, waitsUntilMs } from "./phases.js";
export { roundIdFor } from "./round-id.js";
export {
  apply,
  applyAll,
  applyLine,
  type Bidder,
  biddersInOrder,
  bidTree,
  chainDigest,
  growBidTree,
  growSealTree,
  isBought,
  type RoundState,
  sealTree,
} from "./round-state.js";
export { questionInWords, viewOf } from "./round-view.js";
export { doubtAbout, isWithinEnrolment, mayList, screenEstimate } from "./screening.js";
export {
  auctionInTurns,
  auctionOf,
  type Outcome,
  outcomeInTurns,
  outcomeOf,
  postingFor,
  postingsFor,
  statementOf,
  termsForPeople,
} from "./settlement.js";
export { standingsOf } from "./standings.js";
export { costOf, expect, verifyAward, verifyLottery, verifyReceipt } from "./verify-award.js";
export { verifyCall } from "./verify-call.js";
