import type { Ledger } from "#client";
import { formatMinor, plural, textCell } from "#core";
import { withClient } from "../market-client.js";
import { printJson, table } from "../output.js";
import type { ClientFlags } from "../program/options.js";

/** The name comes first, so that its quotes still hold for a spreadsheet that splits on semicolons. */
function payoutsCsv({ balances, currency }: Ledger): string {
  const payouts = balances.filter(({ role, balanceMinor }) => role === "provider" && balanceMinor !== 0n);
  const rows = payouts.map(({ name, key, balanceMinor }) =>
    [textCell(name), key, formatMinor(balanceMinor, currency!), currency!.code].join(","),
  );
  return ["name,key,amount,currency", ...rows, ""].join("\r\n");
}

export const ledger = (flags: ClientFlags & { after?: number; csv?: boolean }): Promise<void> =>
  withClient(flags, async (client) => {
    const read = await client.ledger({ after: flags.after });
    const { currency, position, rounds } = read;
    const balances = read.balances.map((each) => ({
      ...each,
      balance: formatMinor(each.balanceMinor, currency!),
      balanceMinor: Number(each.balanceMinor),
    }));
    if (flags.json) return printJson({ ...read, balances });

    const next =
      flags.after === undefined
        ? `record each with "noisebid payment", or use --after ${position} for the next period`
        : `use --after ${position} for the next period. A period leaves out the payments recorded`;
    const note = `${plural(rounds, "settled round")}. noisebid moves no money: pay these out yourself, then ${next}.`;
    if (flags.csv) {
      process.stdout.write(payoutsCsv(read));
      return console.error(note);
    }
    const rows = balances.map(({ name, role, balance, key }) => [
      name,
      role,
      balance,
      role === "cash" ? "" : key,
    ]);
    console.log(
      `${table(["Name", "Role", `>Is owed${currency ? ` (${currency.code})` : ""}`, "Key"], rows)}\n\n${note}`,
    );
  });
