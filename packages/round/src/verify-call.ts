import { rootFromProof } from "#core";
import { type Call, type Seal, sealLeaf } from "#protocol";
import { expect } from "./verify-award.js";

/** What a provider checks before it opens its bid. */
export function verifyCall(seal: Seal, call: Call): void {
  expect(
    call.round === seal.round && call.provider === seal.sender,
    "the call is for another round or provider",
  );
  expect(
    rootFromProof(sealLeaf(seal), call.sealIndex, call.sealCount, call.proof) === call.sealRoot,
    "the proof does not place the seal under the seal root",
  );
}
