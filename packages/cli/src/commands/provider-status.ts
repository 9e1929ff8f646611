import { formatMoney, NoisebidError, plural, significant } from "#core";
import type { ProviderStatus } from "#provider";
import { Book, checkEvidence, readStateFolder, statusOf } from "#provider";
import { readConfig } from "#provider/config";
import { facts, printJson, table } from "../output.js";
import type { JsonFlag } from "../program/options.js";

type Flags = JsonFlag & { config: string };

const ROUNDS_SHOWN = 20;

function describeBudget({ budget }: ProviderStatus): string {
  if (budget === null) return "none: this provider adds no noise";
  const [left, spent, reserved] = [budget.left, budget.spent, budget.reserved].map((value) =>
    significant(value),
  );
  return `ε ${left} left of ${budget.epsilon}${budget.delta ? ` at δ = ${budget.delta.toExponential()}` : ""} (${spent} spent, ${reserved} reserved)`;
}

export async function status(flags: Flags): Promise<void> {
  const settings = await readConfig(flags.config);
  const book = new Book();
  const found = statusOf(
    await readStateFolder(settings.stateDir, (entry) => book.apply(entry)),
    book,
    settings,
  );
  if (flags.json) return printJson(found);

  const { rounds } = found;
  console.log(
    facts([
      ["Public key", found.publicKey],
      ["Budget", describeBudget(found)],
      [
        "Earnings",
        found.earnings.map(({ amountMinor, currency }) => formatMoney(amountMinor, currency)).join(", ") ||
          "none yet",
      ],
      [
        "Rounds",
        `${rounds.length}${rounds.length > ROUNDS_SHOWN ? `; the last ${ROUNDS_SHOWN} follow, and --json has all` : ""}`,
      ],
    ]),
  );
  const rows = rounds
    .slice(-ROUNDS_SHOWN)
    .map(({ round, column, outcome, variance, epsilon, amountMinor, currency }) => [
      round,
      column,
      outcome,
      variance === null ? "–" : significant(variance),
      epsilon === null ? "no noise" : significant(epsilon),
      formatMoney(amountMinor, currency),
    ]);
  if (rows.length > 0)
    console.log(`\n${table(["Round", "Column", "Outcome", ">Variance", ">ε", ">Amount"], rows)}`);
}

export async function verify(flags: Flags): Promise<void> {
  const { stateDir, coordinator } = await readConfig(flags.config);
  const rounds = await checkEvidence(stateDir, coordinator);
  const failed = rounds.find(({ problem }) => problem !== null);
  if (failed) throw new NoisebidError("VERIFICATION_FAILED", `Round ${failed.round}: ${failed.problem}.`);
  if (flags.json)
    return printJson({
      verified: true,
      coordinator,
      rounds: rounds.map(({ round, checked }) => ({ round, checked })),
    });
  console.log(`Verified ${plural(rounds.length, "round")}, signed by ${coordinator}.`);
  if (rounds.length > 0)
    console.log(
      table(
        ["Round", "Checked"],
        rounds.map(({ round, checked }) => [round, checked.join(", ")]),
      ),
    );
}
