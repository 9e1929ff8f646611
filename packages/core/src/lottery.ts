import { taggedHash } from "./hash.js";

export interface RoundName {
  market: string;
  round: string;
}

/** Published before the bids, so that the coordinator cannot choose its seed after seeing them. */
export const commitToSeed = ({ market, round }: RoundName, seed: string): string =>
  taggedHash("commitment", market, round, seed);

/** Uniform on [0, 1): the hash's first 52 bits. The root brings in every bidder's nonce. */
export const drawFrom = ({ market, round }: RoundName, seed: string, bidRoot: string): number =>
  Number.parseInt(taggedHash("draw", market, round, seed, bidRoot).slice(0, 13), 16) / 2 ** 52;

/** A lottery has one outcome or two. */
export const drawnOutcome = <Outcome extends { probability: number }>(
  lottery: readonly Outcome[],
  draw: number,
): Outcome => (draw < lottery[0]!.probability ? lottery[0]! : lottery.at(-1)!);
