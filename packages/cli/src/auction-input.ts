import { invalidInput, withTargetVariance } from "#core";
import { type AuctionFile, readAuctionFile } from "#tables";
import { type DecimalFlag, type TermFlags, termsFrom } from "./program/options.js";

/** A file's auction, with the terms given as flags laid over its own. */
export async function readAuction(path: string, flags: TermFlags & DecimalFlag): Promise<AuctionFile> {
  const given = withTargetVariance(termsFrom(flags));
  const { auction, locate } = await readAuctionFile(path, flags);
  return { auction: { ...withTargetVariance(auction), ...given }, locate };
}

export const noTarget = (): Error =>
  invalidInput("No accuracy was given. Add --target-variance A, or --margin M.");
