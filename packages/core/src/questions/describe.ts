import { significant } from "../errors/text.js";
import { formatCondition } from "./conditions.js";
import { type Question, variableOf } from "./question.js";

const listed = (items: readonly string[]): string =>
  items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");

/** "median", or "25th percentile". */
export function describeQuantile(at: number): string {
  if (at === 0.5) return "median";
  const percent = significant(100 * at, 10);
  const suffix = /(^|[^1])[123]$/.test(percent) ? ["st", "nd", "rd"][Number(percent.at(-1)) - 1] : "th";
  return `${percent}${suffix} percentile`;
}

function describeFigure(question: Question): string {
  const variable = variableOf(question, question.variable);
  if (!variable) return "number of people";
  if (variable.kind === "category") return `share of people in each category of ${variable.name}`;
  const name = variable.unit ? `${variable.name} (${variable.unit})` : variable.name;
  if (question.kind === "share") return `share of people in each range of ${name}`;
  return `${question.at ? listed(question.at.map(describeQuantile)) : "mean"} of ${name}`;
}

/** Such as "mean of weight (kg) where age >= 60, by sex". It holds users' text, so escape it where it is shown. */
export function describeQuestion(question: Question): string {
  const { where, by } = question;
  const filter = where.length > 0 ? ` where ${where.map(formatCondition).join(" and ")}` : "";
  return `${describeFigure(question)}${filter}${by === null ? "" : `, by ${by}`}`;
}
