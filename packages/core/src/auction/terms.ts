import { z } from "zod";
import { invalidInput } from "../errors/errors.js";
import { significant } from "../errors/text.js";

export const MAX_LEVELS = 64;

/** Far outside any real market, and small enough that no product of two numbers overflows. */
export const MAX_MAGNITUDE = 1e100;

/** Precision within this fraction of the requirement meets it: no sum of doubles is exact. */
export const PRECISION_SLACK = 1e-12;

const finite = z.number({
  error: ({ input }) => (typeof input === "number" ? "must be a finite number" : undefined),
});
export const amountSchema = finite.min(0, "must not be negative").max(MAX_MAGNITUDE, "must be at most 1e100");
export const varianceSchema = finite
  .positive("must be above zero")
  .min(1 / MAX_MAGNITUDE, "must be at least 1e-100")
  .max(MAX_MAGNITUDE, "must be at most 1e100");

export const levelsSchema = z
  .array(varianceSchema)
  .min(1, "needs at least one level")
  .max(MAX_LEVELS, `a menu holds at most ${MAX_LEVELS} levels`)
  .superRefine((levels, context) => {
    const repeat = levels.findIndex((level, at) => levels.findIndex((other) => 1 / other === 1 / level) < at);
    if (repeat >= 0) {
      context.addIssue({
        code: "custom",
        path: [repeat],
        message: `level ${levels[repeat]} is listed twice`,
      });
    }
  });

export const participationSchema = z.enum(["all", "optional"]);
export const guaranteeSchema = z.enum(["expected", "strict", "exact"]);

/** Terms as an analyst writes them, with the defaults. */
export const termsInputSchema = z.strictObject({
  levels: levelsSchema,
  targetVariance: varianceSchema,
  participation: participationSchema.default("optional"),
  guarantee: guaranteeSchema.default("strict"),
  entranceReward: amountSchema.default(0),
  reservePrice: amountSchema.nullable().default(null),
  budget: amountSchema.nullable().default(null),
});

/** What the analyst fixes before any bid. */
export interface TermsInput {
  /** The variances on the menu, in any order. */
  levels: number[];
  targetVariance: number;
  /** `all` buys from every bidder; `optional` (the default) may pass a bidder over. */
  participation?: "all" | "optional";
  /** `expected` meets the target on average, `strict` (the default) on every draw, `exact` with no lottery. */
  guarantee?: "expected" | "strict" | "exact";
  /** Paid to every valid bidder, bought or not. */
  entranceReward?: number;
  /** The most that the analyst pays for a unit of precision (1/variance). */
  reservePrice?: number | null;
  /** The most that any draw may cost in all. It acts as a reserve price. */
  budget?: number | null;
}

/** Terms with every default filled in, and any budget turned into a reserve price. */
export type Terms = Required<Omit<TermsInput, "budget">>;

/** Terms as they stand before a budget or reserve price comes in. */
type Goal = Pick<Terms, "levels" | "targetVariance" | "participation" | "guarantee">;

const bestPrecision = ({ levels }: Goal): number => 1 / Math.min(...levels);

/** The most precision that a lottery can lose, which `strict` buys in advance. */
export function lotteryMargin(goal: Goal): number {
  if (goal.guarantee !== "strict") return 0;
  return bestPrecision(goal) - (goal.participation === "all" ? 1 / Math.max(...goal.levels) : 0);
}

export const requiredPrecision = (goal: Goal): number => 1 / goal.targetVariance + lotteryMargin(goal);

/** Twice the solver's slack, since an estimate's precision is summed again in another order. */
export const meetsTarget = (precision: number, goal: Goal): boolean =>
  precision >= 1 / goal.targetVariance - 2 * PRECISION_SLACK * requiredPrecision(goal);

/** No draw pays for more precision than this at the reserve price. */
const payablePrecision = (goal: Goal): number => requiredPrecision(goal) + bestPrecision(goal);

/**
 * Turns a budget into a reserve price. `providers` must be known before the bids, or bidding could move it.
 * `moneyUnit` is set aside for each provider where payments are rounded up to that unit.
 */
export function fixTerms(
  { budget, ...terms }: Required<TermsInput>,
  providers: number,
  moneyUnit = 0,
): Terms {
  if (budget === null) return terms;
  const fixedCost = providers * (terms.entranceReward + moneyUnit);
  if (budget < fixedCost * (1 - 1e-15)) {
    const items = moneyUnit > 0 ? "entrance rewards and rounding" : "entrance rewards";
    throw invalidInput(
      `A budget of ${budget} does not cover the ${significant(fixedCost, 12)} that ${items} can cost ` +
        `with ${providers} providers. Raise the budget or lower the entrance reward.`,
    );
  }
  const affordable = Math.max(0, budget - fixedCost) / payablePrecision(terms);
  return { ...terms, reservePrice: Math.min(affordable, terms.reservePrice ?? MAX_MAGNITUDE) };
}

/** The most that any draw can cost, whatever is bid; `null` where nothing caps it. */
export function costCeiling(terms: Terms, providers: number, moneyUnit = 0): number | null {
  if (terms.reservePrice === null) return null;
  return providers * (terms.entranceReward + moneyUnit) + terms.reservePrice * payablePrecision(terms);
}

/** The least that a bidder with these costs gains over its cost, whatever the others bid (Lemma 4). */
export function guaranteedSurplus(terms: Terms, costs: readonly (number | null)[]): number {
  if (terms.participation === "optional") return terms.entranceReward;
  return terms.entranceReward - Math.min(...costs.map((cost) => cost ?? Infinity));
}
