import { z } from "zod";

export const missingCodesSchema = z.array(z.union([z.string(), z.number()])).max(1000);

const columnMappingSchema = z.strictObject({
  /** By default, the column that has the variable's name. */
  column: z.string().min(1).optional(),
  /** The variable is `scale × value + offset`. */
  scale: z
    .number()
    .refine((scale) => scale !== 0, "must not be zero")
    .optional(),
  offset: z.number().optional(),
  /** From a value in the data to the dictionary's category. */
  recode: z.record(z.string(), z.string()).optional(),
  /** Values that mean "not known", as the data has them: before any scale or recoding. */
  missing: missingCodesSchema.optional(),
});

/** How a provider's own columns give the dictionary's variables, by the variable's name. */
export const mappingSchema = z.record(z.string(), columnMappingSchema);

export type ColumnMapping = z.output<typeof columnMappingSchema>;
export type Mapping = z.output<typeof mappingSchema>;

export const mappingOf = (mapping: Mapping, variable: string): ColumnMapping =>
  Object.hasOwn(mapping, variable) ? mapping[variable]! : {};
