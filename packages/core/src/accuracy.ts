import { z } from "zod";
import { varianceForMargin, Z_95 } from "./distributions.js";
import { invalidInput } from "./errors/errors.js";
import { significant } from "./errors/text.js";
import { parse } from "./parse.js";

export const DEFAULT_CONFIDENCE = 0.95;

const BETWEEN_0_AND_1 = "must be between 0 and 1, such as 0.95";
export const confidenceSchema = z.number().gt(0, BETWEEN_0_AND_1).lt(1, BETWEEN_0_AND_1);

const marginSchema = z.object({
  margin: z.number().positive("must be above zero"),
  confidence: confidenceSchema.default(DEFAULT_CONFIDENCE),
});

interface Accuracy {
  targetVariance?: unknown;
  margin?: unknown;
  confidence?: unknown;
}

/** Analysts think in "±margin at this confidence"; the mechanism takes a target variance. */
export function withTargetVariance<Given extends Accuracy>(
  given: Given,
): Omit<Given, "margin" | "confidence"> {
  const { margin, confidence, ...rest } = given;
  if (margin === undefined) {
    if (confidence !== undefined) throw invalidInput("A confidence goes with a margin. Give the margin too.");
    return rest;
  }
  if (given.targetVariance !== undefined) throw invalidInput("Give a margin or a target variance, not both.");
  const wanted = parse(marginSchema, { margin, confidence }, "");
  return { ...rest, targetVariance: varianceForMargin(wanted.margin, wanted.confidence) };
}

export const marginOf = (variance: number): string => `±${significant(Z_95 * Math.sqrt(variance), 3)}`;
