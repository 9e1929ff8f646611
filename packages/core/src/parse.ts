import type { z } from "zod";
import { type ErrorCode, NoisebidError } from "./errors/errors.js";
import { printable } from "./errors/text.js";

function describePath(path: readonly PropertyKey[]): string {
  const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`));
  return steps.join("").replace(/^\./, "");
}

/** Validates outside input, and names the first place in `what` that is wrong. */
export function parse<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  what: string,
  code: ErrorCode = "INVALID_INPUT",
): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt key also shows up as a missing one; the misspelling is the cause.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0]!;
  const problem = issue.message
    .replace(/^Invalid input: (expected .*), received undefined$/, "is missing ($1)")
    .replace(/^Invalid (input|option): /, "");
  const message = [what, describePath(issue.path), problem].filter(Boolean).join(": ");
  throw new NoisebidError(code, printable(message.slice(0, 400)));
}
