import { resultFacts, warningsFor } from "#report";
import { viewOf } from "#round";
import { auditFile } from "../audit-file.js";
import { bold, facts, printJson } from "../output.js";
import type { JsonFlag } from "../program/options.js";

export async function verify(path: string, flags: JsonFlag & { coordinator?: string }): Promise<void> {
  const state = await auditFile(path, flags.coordinator);
  const coordinator = state.announcement.market;
  const round = viewOf(state);
  if (flags.json) return printJson({ verified: true, coordinator, round });
  console.log(
    bold(
      `Verified: round ${round.round} ${round.status === "settled" ? "settled as its terms require" : "was cancelled"}.`,
    ),
  );
  console.log(facts([["Signed by", coordinator], ...resultFacts(round)]));
  for (const warning of warningsFor(round)) console.log(`Warning: ${warning}`);
  if (!flags.coordinator)
    console.log("Anyone can make a key. Check that this is your market's, or give --coordinator KEY.");
}
