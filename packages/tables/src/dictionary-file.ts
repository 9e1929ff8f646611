// The market's dictionary, from a spreadsheet with a row for each variable, or from JSON.
import { DataError, foldName, printable, quote, type Variable } from "#core";
import { findLayout, readRows } from "./delimited.js";
import { parseWhole } from "./json-file.js";
import { numberIn } from "./spelling.js";
import { openTextFile } from "./text-file.js";

export async function readDictionary(path: string): Promise<Variable[]> {
  const file = await openTextFile(path);
  try {
    if (/^\s*[{[]/.test(file.head)) {
      const json = await parseWhole(file);
      return (Array.isArray(json) ? json : (json as { variables: Variable[] }).variables) as Variable[];
    }
    const layout = findLayout(file, (cells) => cells.some((cell) => foldName(cell) === "kind"));
    if (!layout)
      throw new DataError(path, null, "the header should be: name,kind,unit,low,high,categories,label");
    const names = layout.header.cells.map(foldName);
    const variables: Variable[] = [];
    for await (const rows of readRows(file, layout)) {
      for (const { cells, line } of rows) {
        const cell = (name: string): string => cells[names.indexOf(name)] ?? "";
        const common = { name: cell("name"), ...(cell("label") && { label: cell("label") }) };
        const kind = foldName(cell("kind"));
        if (kind === "category")
          variables.push({
            ...common,
            kind,
            categories: cell("categories")
              .split("|")
              .map((each) => each.trim()),
          });
        else if (kind === "number")
          variables.push({
            ...common,
            kind,
            low: numberIn(cell("low")),
            high: numberIn(cell("high")),
            ...(cell("unit") && { unit: cell("unit") }),
          });
        else
          throw new DataError(
            printable(path),
            line,
            `the kind ${quote(kind)} is not "number" or "category".`,
          );
      }
    }
    return variables;
  } finally {
    await file.close();
  }
}
