import { marginOf, type Solution, significant, type Terms } from "#core";
import { parseAuction, solveProblem } from "#core/solver";
import { type AuctionFlags, noTarget, readAuction } from "../auction-input.js";
import { describeExactHint, facts, printJson, solverProgress, table, withProgress } from "../output.js";
import type { JsonFlag } from "../program/options.js";

interface Flags extends AuctionFlags, JsonFlag {
  solver: "fast" | "highs";
}

export async function solve(path: string, flags: Flags): Promise<void> {
  const { auction, locate } = await readAuction(path, flags);
  if (auction.targetVariance === undefined && auction.bids !== undefined) throw noTarget();
  const problem = parseAuction(auction, locate);
  const solution = await withProgress((show) =>
    solveProblem(problem, { solver: flags.solver, onProgress: solverProgress(show) }),
  );
  if (flags.json) printJson(solution);
  else console.log(`${awardTable(solution)}\n\n${summary(solution, problem.terms)}`);
}

const figure = (value: number): string => significant(value, 6);

function awardTable({ awards }: Solution): string {
  const rows = awards.flatMap(({ provider, surplus, lottery }) =>
    lottery.map(({ variance, probability, payment }, at) => [
      at === 0 ? provider : "  or",
      variance === null ? "not bought" : figure(variance),
      lottery.length > 1 ? `${significant(100 * probability)}%` : "",
      figure(payment),
      figure(surplus),
    ]),
  );
  return table(["Provider", ">Variance", ">Chance", ">Payment", ">Surplus"], rows);
}

function summary(solution: Solution, { targetVariance, siteSd, census }: Terms): string {
  const gain = siteSd || census ? "gain" : "precision";
  const { exactHint, worstCaseVariance, clearingPrice, reservePrice, shortfall } = solution;
  const accuracy = (variance: number): string => `${figure(variance)} (${marginOf(variance)} at 95%)`;
  const lines: [string, string | false][] = [
    ["Target variance", accuracy(targetVariance)],
    ["Site SD", siteSd !== undefined && figure(siteSd)],
    ["Worst draw", worstCaseVariance === null ? "buys nothing" : accuracy(worstCaseVariance)],
    ["Expected cost", figure(solution.expectedCost)],
    [
      "Expected payment",
      `${figure(solution.expectedPayment)} (at most ${figure(solution.worstCasePayment)})`,
    ],
    ["Clearing price", clearingPrice !== null && `${figure(clearingPrice)} for a unit of ${gain}`],
    ["Reserve price", reservePrice !== null && figure(reservePrice)],
    [
      "Shortfall",
      shortfall > 0 &&
        `${figure(shortfall)} of the required ${gain} ${figure(solution.requiredPrecision)} costs more than the reserve price`,
    ],
    ["Hint", exactHint !== undefined && describeExactHint(exactHint, figure)],
  ];
  return facts(lines.filter((line): line is [string, string] => line[1] !== false));
}
