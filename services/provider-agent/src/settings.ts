import { z } from "zod";
import { amountSchema, foldName, invalidInput, parse } from "#core";
import { isPublicKey, publicKey } from "#protocol";
import { brokerOptionsShape } from "#transport";
import type { DataSource, Price } from "./types.js";

const epsilon = z.number().positive("must be above zero").max(1e9);

/** The options that a program and a config file share. */
export const commonSettingsShape = {
  ...brokerOptionsShape,
  coordinator: publicKey.refine(isPublicKey, "fails its checksum; copy the key again"),
  stateDir: z.string().min(1),
  noise: z.enum(["laplace", "gaussian", "none"]).default("laplace"),
  budget: z
    .strictObject({
      epsilon,
      delta: z
        .number()
        .min(0)
        .lt(1, "must be below 1, and should be far below one over the number of rows")
        .default(0),
      maxEpsilonPerRound: epsilon.optional(),
    })
    .optional(),
  minSampleRows: z.int().positive().default(10),
  acceptLosses: z.boolean().default(false),
  maxDefaultPenalty: amountSchema.default(1000),
};

const isDataSource = (source: unknown): boolean =>
  typeof source === "function" || Array.isArray(source) || ArrayBuffer.isView(source);

const settingsSchema = z.strictObject({
  ...commonSettingsShape,
  data: z
    .record(
      z.string(),
      z.custom<DataSource>(isDataSource, "must be an array, or a function that gives the values"),
      "must map each column's name to its values",
    )
    .refine((data) => Object.keys(data).length > 0, "must list at least one column")
    .refine(
      (data) => new Set(Object.keys(data).map(foldName)).size === Object.keys(data).length,
      "lists a column twice",
    )
    .transform((data) => new Map(Object.entries(data).map(([column, source]) => [foldName(column), source]))),
  price: z.custom<Price>(
    (price) => typeof price === "function",
    "must be a function, such as pricePerEpsilon(10)",
  ),
});

export type Settings = z.output<typeof settingsSchema>;

export function parseSettings(options: unknown, what = "provider options"): Settings {
  const settings = parse(settingsSchema, options, what);
  const { noise, budget } = settings;
  if (noise === "none" && budget)
    throw invalidInput(`${what}: a budget means nothing with noise "none", which gives no privacy.`);
  if (noise !== "none" && !budget) throw invalidInput(`${what}: budget is missing, such as { epsilon: 2 }.`);
  if (noise === "gaussian" && budget?.delta === 0)
    throw invalidInput(`${what}: Gaussian noise needs a budget with a delta, such as 1e-6.`);
  return settings;
}
