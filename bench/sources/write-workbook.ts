// Writes workbooks for benchmarks and tests.
import { zipSync } from "fflate";

export interface WorkbookXml {
  /** Each sheet's <row> elements, by its name. */
  sheets: Record<string, string>;
  hidden?: string[];
  /** What each <si> holds. */
  strings?: string[];
  /** For each style, the number of a built-in format or a format code. */
  formats?: (number | string)[];
  /** Such as <workbookPr> and <calcPr>. */
  settings?: string;
}

const OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

const document = (root: string, body: string): string =>
  `<?xml version="1.0"?>\n<${root} xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="${OFFICE}">${body}</${root}>`;

const links = (targets: [kind: string, part: string][]): string =>
  `<Relationships>${targets.map(([kind, part], at) => `<Relationship Id="r${at}" Type="${OFFICE}/${kind}" Target="${part}"/>`).join("")}</Relationships>`;

/** The parts of a workbook, by name. */
export function workbookParts(book: WorkbookXml): Record<string, string> {
  const { sheets, hidden = [], strings = [], formats = [], settings = "" } = book;
  const names = Object.keys(sheets);
  const tabs = names.map(
    (name, at) =>
      `<sheet name="${name}" state="${hidden.includes(name) ? "hidden" : "visible"}" r:id="r${at}"/>`,
  );
  const codes = formats.map((code, at) =>
    typeof code === "string" ? `<numFmt numFmtId="${164 + at}" formatCode='${code}'/>` : "",
  );
  const styles = formats.map((code, at) => `<xf numFmtId="${typeof code === "string" ? 164 + at : code}"/>`);
  return {
    "_rels/.rels": links([["officeDocument", "xl/workbook.xml"]]),
    "xl/_rels/workbook.xml.rels": links([
      ...names.map((_, at): [string, string] => ["worksheet", `worksheets/sheet${at + 1}.xml`]),
      ["sharedStrings", "/xl/sharedStrings.xml"],
      ["styles", "styles.xml"],
    ]),
    "xl/workbook.xml": document("workbook", `${settings}<sheets>${tabs.join("")}</sheets>`),
    "xl/sharedStrings.xml": document("sst", strings.map((text) => `<si>${text}</si>`).join("")),
    "xl/styles.xml": document(
      "styleSheet",
      `<numFmts>${codes.join("")}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${styles.join("")}</cellXfs>`,
    ),
    ...Object.fromEntries(
      names.map((name, at) => [
        `xl/worksheets/sheet${at + 1}.xml`,
        document("worksheet", `<sheetData>${sheets[name]}</sheetData>`),
      ]),
    ),
  };
}

export const zipped = (parts: Record<string, string>, level: 0 | 1 = 1): Uint8Array =>
  zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)])), {
    level,
  });

/** Up to 26 columns. */
export function rowsXml(rows: (string | number | boolean | null)[][]): string {
  const cellXml = (cell: unknown, reference: string): string => {
    if (typeof cell === "string") return `<c r="${reference}" t="inlineStr"><is><t>${cell}</t></is></c>`;
    if (cell === null) return "";
    return `<c r="${reference}"${typeof cell === "boolean" ? ' t="b"' : ""}><v>${Number(cell)}</v></c>`;
  };
  const rowXml = (row: unknown[], number: number): string =>
    `<row r="${number}">${row.map((cell, at) => cellXml(cell, String.fromCharCode(65 + at) + number)).join("")}</row>`;
  return rows.map((row, at) => rowXml(row, at + 1)).join("");
}
