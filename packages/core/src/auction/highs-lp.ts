import type { Highs, Model } from "highs";
import { sum } from "../sum.js";
import {
  buildProgram,
  listOutcomes,
  PRECISION_ROW,
  type Program,
  runToOptimum,
  unproven,
  withProgram,
} from "./highs-model.js";
import { type Allocation, type Problem, providersInTieOrder, totalGain } from "./problem.js";

/** A smaller share of an outcome is the solver's rounding, not a lottery. */
const NEGLIGIBLE_SHARE = 1e-11;

/** The paper's n + 1 LPs, on one model, each removal warm-started from the basis before it. */
export function solveLp(highs: Highs, problem: Problem, onSolved: (count: number) => void): Allocation {
  const providers = providersInTieOrder(problem);
  const program = buildProgram(problem, listOutcomes(problem, providers), false);
  return withProgram(highs, program, (model) => {
    model.options.set({ solver: "simplex", presolve: "off" });
    runToOptimum(highs, model);
    const optimum = model.getObjectiveValue();
    const purchase = readPurchase(problem, program, model);
    onSolved(1);

    const contributions = new Float64Array(problem.providers);
    providers.forEach((provider, k) => {
      model.changeRowBounds(1 + k, 0, 0);
      runToOptimum(highs, model);
      contributions[provider] = (model.getObjectiveValue() - optimum) / program.costScale;
      model.changeRowBounds(1 + k, 1, 1);
      onSolved(2 + k);
    });
    return { ...purchase, contributions };
  });
}

function readPurchase(problem: Problem, program: Program, model: Model): Omit<Allocation, "contributions"> {
  const { colValue, rowDual } = model.getSolution();
  const chosen = program.outcomes
    .map((outcome, column) => ({ ...outcome, probability: colValue[column]! }))
    .filter(({ probability }) => probability > NEGLIGIBLE_SHARE);

  const rungs = new Uint8Array(problem.providers);
  let lottery: Allocation["lottery"] = null;
  for (const [at, { provider, rung, probability }] of chosen.entries()) {
    if (chosen[at - 1]?.provider !== provider) rungs[provider] = rung;
    else if (lottery === null) lottery = { provider, upperRung: rung, probability };
    else throw unproven("its solution is not a vertex");
  }

  const { gains, required, terms } = problem;
  const lotteryGain = lottery
    ? lottery.probability * (gains[lottery.upperRung]! - gains[rungs[lottery.provider]!]!)
    : 0;
  const gap = sum([required, -totalGain(problem, rungs), -lotteryGain]);
  const usesShortfall = terms.reservePrice !== null && colValue[program.outcomes.length]! > 0;
  return {
    rungs,
    lottery,
    shortfall: usesShortfall && gap > problem.slack ? gap : 0,
    clearingPrice: Math.max(0, (rowDual[PRECISION_ROW]! * program.precisionScale) / program.costScale),
  };
}
