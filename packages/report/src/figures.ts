// An answer's figures as text: for a table on a terminal or a page, and for a spreadsheet.
import { type Difference, describeQuantile, type Figure, type Finding, significant, textCell } from "#core";
import type { Answer } from "./answer-types.js";

type Asked = Pick<Answer, "question">;

const percent = (share: number, digits = 3): string => `${significant(100 * share, digits)}%`;

/** With as many decimals as the interval's width makes meaningful. */
export function valueText(
  { question }: Asked,
  value: number,
  { interval }: Pick<Finding, "interval">,
): string {
  const scale = question?.kind === "share" ? 100 : 1;
  const halfWidth = interval ? (scale * (interval[1] - interval[0])) / 2 : 0;
  const decimals = question?.kind === "count" ? 0 : (question ? 1 : 2) - Math.floor(Math.log10(halfWidth));
  if (decimals > 15 || Math.abs(value) >= 1e21) return significant(scale * value, 6) + (scale > 1 ? "%" : "");
  const text = (scale * value).toFixed(Math.max(question && question.kind !== "count" ? 1 : 0, decimals));
  return text.replace(/^-(?=[0.]+$)/, "") + (scale > 1 ? "%" : "");
}

export const intervalText = (answer: Asked, finding: Finding): string =>
  finding.interval?.map((end) => valueText(answer, end, finding)).join(" to ") ?? "";

/** A share's margin is in percentage points, and a quantile's in percentiles. */
export function marginText({ question }: Asked, margin: number): string {
  if (question?.kind === "share") return `±${significant(100 * margin, 3)} points`;
  return question?.kind === "quantile"
    ? `±${significant(100 * margin, 3)} percentiles`
    : `±${significant(margin, 3)}`;
}

export const confidenceText = ({ confidence }: Pick<Answer, "confidence">): string => percent(confidence, 6);

export const titleOf = ({ words }: Answer): string => words[0]!.toUpperCase() + words.slice(1);

/** What tells one figure from the others; "" if there is only one. */
export function figureName(finding: Pick<Figure, "group" | "category" | "at"> | Difference): string {
  const group = "from" in finding ? `${finding.group} − ${finding.from}` : finding.group;
  return [group, finding.category, finding.at === null ? null : describeQuantile(finding.at)]
    .filter((part) => part !== null)
    .join(", ");
}

export interface Table {
  /** A heading that starts with ">" is of a column of numbers. */
  headings: string[];
  rows: string[][];
}

/** The narrowest interval, which sets the decimals of a whole column so that they line up. */
export function finestOf(findings: Finding[]): Pick<Finding, "interval"> {
  const widths = findings.map(({ interval }) => (interval && interval[1] - interval[0]) || Infinity);
  return findings[widths.indexOf(Math.min(...widths))] ?? { interval: null };
}

function tableOf(answer: Answer, findings: (Figure | Difference)[], subject: string): Table {
  const scale = finestOf(findings);
  const shown = (value: number): string => valueText(answer, value, scale);
  const isInUnits = answer.question?.kind === "mean" || answer.question?.kind === "count";
  const rows = findings.map((finding) => [
    figureName(finding) || "everyone",
    finding.estimate === null ? finding.reason! : shown(finding.estimate),
    finding.interval?.map(shown).join(" to ") ?? "",
    finding.margin === null
      ? ""
      : isInUnits
        ? `±${shown(finding.margin)}`
        : marginText(answer, finding.margin),
  ]);
  return { headings: [subject, ">Estimate", `>${confidenceText(answer)} interval`, ">Margin"], rows };
}

export function figureTable(answer: Answer): Table {
  const { by = null, variable = null, kind } = answer.question ?? {};
  const parts = [by, kind === "share" ? variable : null, kind === "quantile" ? "quantile" : null];
  return tableOf(answer, answer.figures, parts.filter((part) => part !== null).join(", ") || "Of");
}

export const differenceTable = (answer: Answer): Table => tableOf(answer, answer.differences, "Difference");

/** A row for each figure and each difference, at full precision. */
export function answerCsv({ figures, differences }: Answer): string {
  const text = (value: string | null | undefined): string =>
    value === null || value === undefined ? "" : textCell(value);
  const row = (finding: Figure | Difference): string =>
    [
      text(finding.group),
      text("from" in finding ? finding.from : null),
      text(finding.category),
      finding.at,
      finding.estimate,
      ...(finding.interval ?? [null, null]),
      text(finding.reason),
    ].join(",");
  return [
    "group,from,category,at,estimate,low,high,note",
    ...figures.map(row),
    ...differences.map(row),
    "",
  ].join("\r\n");
}

export function unitOf({ question }: Asked): string | null {
  if (question?.kind === "count") return "people";
  return question?.kind === "share" ? null : variableUnit({ question });
}

function variableUnit({ question }: Asked): string | null {
  const variable = question?.variables.find(({ name }) => name === question.variable);
  return (variable?.kind === "number" && variable.unit) || null;
}

/** The variable asked about, such as "weight (kg)". */
export function subjectOf(answer: Asked): string {
  const unit = variableUnit(answer);
  return `${answer.question?.variable ?? "Estimate"}${unit ? ` (${unit})` : ""}`;
}

/** What the figures are figures of. */
export function measureOf(answer: Asked): string {
  const kind = answer.question?.kind;
  return kind === "count" ? "People" : kind === "share" ? "Share of people" : subjectOf(answer);
}
