import { printable } from "#core";
import {
  type Answer,
  answerFacts,
  differenceTable,
  estimateText,
  figureTable,
  type Table,
  titleOf,
} from "#report";
import { bold, facts, table } from "./output.js";

type Fact = [label: string, value: string];

const tableText = ({ headings, rows }: Table): string => table(headings.map(printable), rows);

/** The figures first, then what they rest on, then the warnings. */
export function printAnswer(answer: Answer, more: Fact[] = []): void {
  const { figures, differences, warnings } = answer;
  const isSingle = figures.length === 1;
  const blocks = [
    bold(printable(titleOf(answer))),
    figures.length > 1 && tableText(figureTable(answer)),
    differences.length > 0 && tableText(differenceTable(answer)),
    facts([
      ...(isSingle ? [["Estimate", estimateText(answer)] as Fact] : []),
      ...answerFacts(answer),
      ...more,
    ]),
    ...warnings.map((warning) => `Warning: ${printable(warning)}`),
  ];
  console.log(blocks.filter(Boolean).join("\n\n"));
}
