import { z } from "zod";

/** All that was guessed about a file. It is saved at set-up, so that a round guesses nothing from anyone's row. */
export const layoutSchema = z.strictObject({
  format: z.string(),
  /** `null` for a file of one column; a space stands for any run of blanks. */
  delimiter: z.string().length(1).nullable().optional(),
  headerLine: z.int().positive().optional(),
  /** The row of names, and any rows of labels or tags under it. */
  headerRows: z.int().positive().max(20).optional(),
  /** Each row starts with a cell that the header does not name, as R writes them. */
  rowNames: z.boolean().optional(),
  /** How many more cells a row has than the header, where one of them ends with a delimiter. */
  extraCells: z.int().optional(),
  /** Rows that start with "#" are left out. */
  comments: z.boolean().optional(),
  /** A quoted cell may span lines. Not so where quotes stand bare, since two of them would swallow the rows between. */
  lineBreaks: z.boolean().optional(),
  /** Where the rows are in one JSON document. Without it they are a list, or one to a line. */
  document: z
    .strictObject({ at: z.array(z.string()), holds: z.enum(["rows", "columns", "split"]) })
    .optional(),
  /** Rows with one of these labels in their first cells are left out. "*" stands for any text. */
  skipRows: z.array(z.string().min(1).max(200)).max(100).optional(),
  /** By column, in lower case. */
  numbers: z
    .record(
      z.string(),
      z.strictObject({ decimal: z.enum([".", ","]).optional(), yesNo: z.boolean().optional() }),
    )
    .optional(),
});

export type Layout = z.output<typeof layoutSchema>;

/** What a saved layout means by each thing that it leaves unsaid. */
export const UNSAID = {
  delimiter: ",",
  headerLine: 1,
  headerRows: 1,
  rowNames: false,
  extraCells: 0,
  comments: false,
  lineBreaks: true,
} satisfies Partial<Layout>;

/** The layout in words, for the steward to check. */
export function describeLayout(layout: Layout): string {
  const { format, delimiter, headerLine, headerRows = 1, document, skipRows = [], numbers = {} } = layout;
  const marks = new Set(Object.values(numbers).flatMap(({ decimal }) => decimal ?? []));
  return [
    format === "json" ? "JSON" : format !== "delimited" && format,
    delimiter === null ? "one column" : delimiter && `split on ${JSON.stringify(delimiter)}`,
    document &&
      `${document.holds === "columns" ? "columns" : "rows"} in ${document.at.join(".") || "one object"}`,
    headerLine && `header on line ${headerLine}`,
    headerRows > 1 && `${headerRows} header rows`,
    layout.rowNames && "row names first",
    layout.lineBreaks === false && "bare quotes",
    marks.size > 0 && `decimal mark ${[...marks].map((mark) => `"${mark}"`).join(" or ")}`,
    layout.comments && 'leaving out any row that starts with "#"',
    skipRows.length > 0 &&
      `leaving out any row labelled ${skipRows.map((label) => `"${label}"`).join(" or ")}`,
  ]
    .filter(Boolean)
    .join(", ");
}
