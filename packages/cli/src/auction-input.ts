import { invalidInput, withTargetVariance } from "#core";
import { type AuctionFile, readAuctionFile } from "#tables";
import { type DecimalFlag, type TermFlags, termsFrom, withoutUndefined } from "./program/options.js";

export interface AuctionFlags extends TermFlags, DecimalFlag {
  siteSd?: number;
}

/** The terms that were given as flags. */
export const givenTerms = (flags: AuctionFlags): object =>
  withTargetVariance({ ...termsFrom(flags), ...withoutUndefined({ siteSd: flags.siteSd }) });

/** A file's auction, with the terms given as flags laid over its own. */
export async function readAuction(path: string, flags: AuctionFlags): Promise<AuctionFile> {
  const given = givenTerms(flags);
  const { auction, locate } = await readAuctionFile(path, flags);
  return { auction: { ...withTargetVariance(auction), ...given }, locate };
}

export const noTarget = (): Error =>
  invalidInput("No accuracy was given. Add --target-variance A, or --margin M.");
