// A dry run in words, for the terminal and a page alike.
import { formatMoney, plural, significant } from "#core";
import { marginText } from "./figures.js";
import { nameList } from "./names.js";
import type { Plan } from "./plan-types.js";

type Fact = [label: string, value: string];

const LEFT_OUT: [Plan["providers"][number]["state"], label: string][] = [
  ["offline", "Offline"],
  ["budget spent", "Budget spent"],
  ["lacks a variable", "Lack a variable"],
  ["columns only", "Columns only"],
];

function guesses({ asked, terms }: Plan): string | null {
  if (!asked || asked.question.kind === "count") return null;
  const { share, sd } = asked.question;
  const spreads = terms!.census
    ? []
    : [`--sd ${significant(sd, 3)}`, `--site-sd ${significant(terms!.siteSd ?? 0, 3)}`];
  return [`--share ${significant(share, 3)}`, ...spreads].join(" ");
}

export function planFacts(plan: Plan): Fact[] {
  const { asked, privacy, tightestMargin, rewardCoversEpsilon, maxCostMinor, currency } = plan;
  const those = (state: string): Plan["providers"] =>
    plan.providers.filter((provider) => provider.state === state);
  const able = those("can answer");
  const people = able.reduce((total, provider) => total + provider.people!, 0).toLocaleString("en-US");
  const tightest =
    asked && tightestMargin !== null
      ? `the tightest in reach is ${marginText(asked, tightestMargin)}`
      : "none is in reach";
  const facts: [string, string | null | undefined | false][] = [
    ["Question", `${plan.words}${plan.terms?.census ? ", as a census" : ""}`],
    [
      "Can answer",
      able.length > 0
        ? `${plural(able.length, "provider")} with ${people} people: ${nameList(able)}`
        : "nobody",
    ],
    ...LEFT_OUT.map(([state, label]): [string, string | false] => [
      label,
      those(state).length > 0 && nameList(those(state)),
    ]),
    ["Margin", asked && `${marginText(asked, asked.margin)}; ${tightest}`],
    ["Planned with", guesses(plan)],
    [
      "Privacy",
      privacy &&
        `about ε ${significant(privacy.epsilon, 2)} from each of ${plural(privacy.providers, "provider")}; more from one that is cheaper than the rest`,
    ],
    [
      "Reward",
      rewardCoversEpsilon !== null &&
        `the entrance reward has to cover each provider's price for ε ${rewardCoversEpsilon}`,
    ],
    [
      "Cost",
      currency && (maxCostMinor === null ? "no cap" : `at most ${formatMoney(maxCostMinor!, currency)}`),
    ],
  ];
  return facts.filter((fact): fact is Fact => typeof fact[1] === "string");
}
