// A question as it goes on the wire: self-contained, and checked as if anyone could have written it.
import { z } from "zod";
import { quote } from "../errors/text.js";
import { type Condition, conditionFault, conditionSchema, passingCategories } from "./conditions.js";
import { boundSchema, dictionarySchema, jsonBytes, listOf, variableNameSchema } from "./dictionary.js";
import type { NumberVariable, Variable } from "./variable.js";

/** So that an answer fits in one request. */
export const MAX_CELLS = 256;
export const MAX_CONDITIONS = 8;
export const MAX_QUANTILES = 19;
export const MAX_QUESTION_BYTES = 14 * 1024;

export interface Question {
  kind: "mean" | "share" | "quantile" | "count";
  /** A copy of each variable that the question names, so that no change to the dictionary can alter it. */
  variables: Variable[];
  /** `null` for a count. */
  variable: string | null;
  where: Condition[];
  by: string | null;
  /** The edges, from bound to bound, of the number whose share or quantile is asked for; or else of `by`. */
  bins: number[] | null;
  /** The quantiles asked for, in rising order. */
  at: number[] | null;
  /** π: the analyst's guess at the share of all people who are in the smallest group of interest. */
  share: number;
  /** s: the analyst's guess at the standard deviation within a group; 0 for a count. */
  sd: number;
}

/** What decides a question's cells. */
export type Shape = Omit<Question, "share" | "sd">;

export const variableOf = (
  { variables }: Pick<Shape, "variables">,
  name: string | null,
): Variable | undefined => variables.find((variable) => variable.name === name);

/** The numbers that need bins. A question may have one. */
export function binnedVariables(
  shape: Pick<Shape, "kind" | "variables" | "variable" | "by">,
): NumberVariable[] {
  return [shape.kind === "mean" ? null : shape.variable, shape.by]
    .map((name) => variableOf(shape, name))
    .filter((variable) => variable?.kind === "number");
}

/** The names of a variable's bins, or of those of its categories that the conditions let through. */
export function classesOf(shape: Shape, variable: Variable): string[] {
  if (variable.kind === "category") return passingCategories(variable, shape.where);
  const edges = shape.bins!;
  return edges
    .slice(1)
    .map((edge, bin) => `${edges[bin]} to ${bin < edges.length - 2 ? "under " : ""}${edge}`);
}

export function groupsOf(shape: Shape): (string | null)[] {
  const by = variableOf(shape, shape.by);
  return by ? classesOf(shape, by) : [null];
}

function classCount(shape: Shape, name: string | null): number {
  const variable = variableOf(shape, name);
  if (!variable) return 1;
  return variable.kind === "number"
    ? shape.bins!.length - 1
    : passingCategories(variable, shape.where).length;
}

export const cellsPerGroup = (shape: Shape): number =>
  shape.kind === "mean" ? 2 : classCount(shape, shape.variable);

/** Cells are laid out group after group. */
export const cellCount = (shape: Shape): number => classCount(shape, shape.by) * cellsPerGroup(shape);

const rises = (values: readonly number[]): boolean =>
  values.every((value, i) => i === 0 || value > values[i - 1]!);

function variablesFault(shape: Shape): string | null {
  const { kind, variable, by, where, variables } = shape;
  if (kind === "count" && variable !== null) return "A count takes no variable. Filter or group it instead.";
  if (kind !== "count" && variable === null) return `A ${kind} needs a variable.`;
  const named = new Set(
    [variable, by, ...where.map((each) => each.variable)].filter((name) => name !== null),
  );
  if (named.size !== variables.length || !variables.every(({ name }) => named.has(name))) {
    return "A question holds a copy of each variable that it names, and of no other.";
  }
  if (kind !== "share" && variableOf(shape, variable)?.kind === "category") {
    return `${quote(variable!)} has categories, so it has no ${kind}. Ask for its share.`;
  }
  if (by !== null && by === variable && kind !== "mean") return `${quote(by)} cannot be grouped by itself.`;
  for (const condition of where) {
    const fault = conditionFault(condition, variableOf(shape, condition.variable)!);
    if (fault) return fault;
  }
  const emptied = variables.find((each) => each.kind === "category" && classesOf(shape, each).length === 0);
  return emptied ? `No category of ${quote(emptied.name)} passes every condition.` : null;
}

function binsFault(shape: Shape): string | null {
  const { bins } = shape;
  const [binned, second] = binnedVariables(shape);
  if (!binned) return bins && "Bins go with the share or quantile of a number, or with groups by a number.";
  if (second) return `Only one number can have bins, so this cannot be grouped by ${quote(second.name)}.`;
  const { name, low, high } = binned;
  if (bins === null) return `${quote(name)} is a number, so give the bins that make its groups.`;
  if (bins.length < 3 || bins[0] !== low || bins.at(-1) !== high || !rises(bins)) {
    return `The edges of the bins of ${quote(name)} must rise from ${low} to ${high}, with at least one in between.`;
  }
  return null;
}

function sizeFault(shape: Shape): string | null {
  const [groups, each] = [groupsOf(shape).length, cellsPerGroup(shape)];
  if (shape.kind === "share" && each < 2) return "The conditions leave one category, whose share is all.";
  if (groups * each > MAX_CELLS) {
    return (
      `This question needs ${groups * each} cells (${each} for each of ${groups} groups), and the limit is ` +
      `${MAX_CELLS}. Use fewer bins, or a condition that keeps fewer categories.`
    );
  }
  if (jsonBytes(shape) <= MAX_QUESTION_BYTES) return null;
  return `This question and its variables pass the limit of ${MAX_QUESTION_BYTES / 1024} KiB. Use fewer variables.`;
}

function quantilesFault({ kind, at }: Shape): string | null {
  if (kind !== "quantile") return at && 'Only a quantile takes "at".';
  return at?.length && rises(at) ? null : 'A quantile needs "at", in rising order.';
}

/** What is wrong with a question, if anything. Each check relies on those before it. */
export const questionFault = (shape: Shape): string | null =>
  variablesFault(shape) ?? quantilesFault(shape) ?? binsFault(shape) ?? sizeFault(shape);

const A_FRACTION = "must be between 0 and 1, such as 0.5";
export const questionFields = {
  kind: z.enum(["mean", "share", "quantile", "count"]),
  bins: listOf(boundSchema, MAX_CELLS + 1, "edges"),
  at: listOf(z.number().gt(0, A_FRACTION).lt(1, A_FRACTION), MAX_QUANTILES, "quantiles"),
  share: z.number().min(1e-6, "must be at least 0.000001").max(1, "must be at most 1"),
  sd: z.number().min(0, "must not be negative").max(1e40, "must be at most 1e40"),
};

export const questionSchema: z.ZodType<Question> = z
  .strictObject({
    kind: questionFields.kind,
    variables: dictionarySchema,
    variable: variableNameSchema.nullable(),
    where: listOf(conditionSchema, MAX_CONDITIONS, "conditions"),
    by: variableNameSchema.nullable(),
    bins: questionFields.bins.nullable(),
    at: questionFields.at.nullable(),
    share: questionFields.share,
    sd: questionFields.sd,
  })
  .superRefine((question, context) => {
    const message = context.issues.length === 0 && questionFault(question);
    if (message) context.addIssue({ code: "custom", message });
  });
