// A JSON array, or JSON Lines, one element at a time. This only finds where each ends; JSON.parse reads it.
import { DataError } from "#core";
import { MAX_ROW_LENGTH } from "./delimited.js";
import type { TextFile } from "./text-file.js";

export interface JsonRow {
  line: number;
  value: unknown;
}

export const looksLikeJson = ({ head }: TextFile): boolean =>
  /^\s*(\{\s*["}]|\[\s*([{["\d\]-]|null|true|false|NaN))/.test(head);

/** Python writes NaN and Infinity bare. */
function parseElement(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(
      text.replace(/"(?:[^"\\]|\\.)*"|(NaN|-?Infinity)/g, (token, bare) => (bare ? `"${bare}"` : token)),
    );
  }
}

class ElementSplitter {
  private line = 1;
  private elementLine = 0;
  private element = "";
  private depth = 0;
  private inString = false;
  private escaped = false;
  private place: "before the array" | "in the array" | "after the array" | "between lines";
  private readonly path: string;

  constructor({ path, head }: TextFile) {
    this.path = path;
    this.place = head.trimStart().startsWith("[") ? "before the array" : "between lines";
  }

  add(chunk: string): JsonRow[] {
    const rows: JsonRow[] = [];
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (this.endsElement(chunk[at]!)) {
        this.element += chunk.slice(start, at);
        start = at + 1;
        this.finishElement(rows);
      }
    }
    this.element += chunk.slice(start);
    if (this.element.length > MAX_ROW_LENGTH) {
      throw new DataError(
        this.path,
        this.elementLine || this.line,
        "one row is longer than 1 MiB. The JSON must be an array of rows, or one row to a line.",
      );
    }
    return rows;
  }

  end(): JsonRow[] {
    if (this.place === "in the array")
      throw new DataError(this.path, this.line, "the JSON array is never closed; the file may be cut short.");
    const rows: JsonRow[] = [];
    this.finishElement(rows);
    return rows;
  }

  /** Whether this character is a separator, and no part of any element. */
  private endsElement(character: string): boolean {
    if (character === "\n") this.line++;
    if (this.inString) {
      this.inString = this.escaped || character !== '"';
      this.escaped = !this.escaped && character === "\\";
      return false;
    }
    if (character <= " ") return character === "\n" && this.depth === 0 && this.place === "between lines";
    if (this.place === "after the array")
      throw new DataError(this.path, this.line, "there is more text after the JSON array.");
    if (this.place === "before the array") {
      this.place = "in the array";
      return true;
    }
    if (this.place === "in the array" && this.depth === 0 && (character === "," || character === "]")) {
      if (character === "]") this.place = "after the array";
      return true;
    }
    this.elementLine ||= this.line;
    if (character === '"') this.inString = true;
    else if (character === "{" || character === "[") this.depth++;
    else if ((character === "}" || character === "]") && this.depth > 0) this.depth--;
    return false;
  }

  private finishElement(rows: JsonRow[]): void {
    const { element, elementLine: line } = this;
    this.element = "";
    this.elementLine = 0;
    if (line === 0) return;
    try {
      rows.push({ line, value: parseElement(element) });
    } catch {
      throw new DataError(this.path, line, "the row is not valid JSON.");
    }
  }
}

export async function* readJsonRows(file: TextFile): AsyncGenerator<JsonRow[]> {
  const splitter = new ElementSplitter(file);
  for await (const chunk of file.chunks) yield splitter.add(chunk);
  yield splitter.end();
}
