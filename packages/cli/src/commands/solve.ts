import { marginOf, type Solution, significant, toSolution } from "#core";
import { allocate, parseAuction } from "#core/solver";
import { noTarget, readAuction } from "../auction-input.js";
import { facts, printJson, solverProgress, table, withProgress } from "../output.js";
import type { DecimalFlag, JsonFlag, TermFlags } from "../program/options.js";

interface Flags extends TermFlags, DecimalFlag, JsonFlag {
  solver: "fast" | "highs";
}

export async function solve(path: string, flags: Flags): Promise<void> {
  const { auction, locate } = await readAuction(path, flags);
  if (auction.targetVariance === undefined && auction.bids !== undefined) throw noTarget();
  const problem = parseAuction(auction, locate);
  const allocation = await withProgress((show) =>
    allocate(problem, { solver: flags.solver, onProgress: solverProgress(show) }),
  );
  const solution = toSolution(problem, allocation);
  if (flags.json) printJson(solution);
  else console.log(`${awardTable(solution)}\n\n${summary(solution, problem.terms.targetVariance)}`);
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

function summary(solution: Solution, targetVariance: number): string {
  const { worstCaseVariance, clearingPrice, reservePrice, shortfall } = solution;
  const accuracy = (variance: number): string => `${figure(variance)} (${marginOf(variance)} at 95%)`;
  const lines: [string, string | false][] = [
    ["Target variance", accuracy(targetVariance)],
    ["Worst draw", worstCaseVariance === null ? "buys nothing" : accuracy(worstCaseVariance)],
    ["Expected cost", figure(solution.expectedCost)],
    [
      "Expected payment",
      `${figure(solution.expectedPayment)} (at most ${figure(solution.worstCasePayment)})`,
    ],
    ["Clearing price", clearingPrice !== null && `${figure(clearingPrice)} for a unit of precision`],
    ["Reserve price", reservePrice !== null && figure(reservePrice)],
    [
      "Shortfall",
      shortfall > 0 &&
        `${figure(shortfall)} of the required precision ${figure(solution.requiredPrecision)} costs more than the reserve price`,
    ],
  ];
  return facts(lines.filter((line): line is [string, string] => line[1] !== false));
}
