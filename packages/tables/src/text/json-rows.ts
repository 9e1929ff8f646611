// A JSON array, or JSON Lines, one element at a time. This only finds where each ends; JSON.parse reads it.
import { DataError } from "#core";
import { parseLeniently } from "./json-file.js";
import { MAX_ROW_LENGTH, type TextFile } from "./text-file.js";

export interface JsonRow {
  line: number;
  value: unknown;
  /** Why it has no value. */
  fault?: string;
}

export const looksLikeJson = ({ head }: TextFile): boolean =>
  /^\s*(\{\s*["}]|\[\s*([{["\d\]-]|null|true|false|NaN))/.test(head);

const [NEWLINE, SPACE, QUOTE, COMMA, BACKSLASH] = [10, 32, 34, 44, 92];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];

export class ElementSplitter {
  private line = 1;
  private elementLine = 0;
  private element = "";
  private isTooLong = false;
  private depth = 0;
  private inString = false;
  private escaped = false;
  private previous = 0;
  private place: "before the array" | "in the array" | "after the array" | "between lines";
  private readonly path: string;

  constructor({ path, head }: TextFile) {
    this.path = path;
    const isArray = /^\s*\[/.test(head) && !/^\s*\[[^\n{[]*\]\n\[/.test(head);
    this.place = isArray ? "before the array" : "between lines";
  }

  add(chunk: string): JsonRow[] {
    const rows: JsonRow[] = [];
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const code = chunk.charCodeAt(at);
      // A line that was cut short must not swallow the next.
      if (
        code === OPEN_OBJECT &&
        this.previous === NEWLINE &&
        this.depth > 0 &&
        this.place === "between lines"
      ) {
        this.finishElement(chunk.slice(start, at), rows);
        start = at;
      }
      this.previous = code;
      if (this.endsElement(code)) {
        this.finishElement(chunk.slice(start, at), rows);
        start = at + 1;
      }
    }
    this.element += chunk.slice(start);
    if (this.element.length > MAX_ROW_LENGTH) {
      this.isTooLong = true;
      this.element = "";
    }
    return rows;
  }

  end(): JsonRow[] {
    if (this.place === "in the array")
      throw new DataError(this.path, this.line, "the JSON array is never closed; the file may be cut short.");
    const rows: JsonRow[] = [];
    this.finishElement("", rows);
    return rows;
  }

  /** Whether this character is a separator, and no part of any element. */
  private endsElement(code: number): boolean {
    if (code === NEWLINE) {
      this.line++;
      this.inString = this.escaped = false;
    }
    if (this.inString) {
      this.inString = this.escaped || code !== QUOTE;
      this.escaped = !this.escaped && code === BACKSLASH;
      return false;
    }
    if (code <= SPACE) return code === NEWLINE && this.depth === 0 && this.place === "between lines";
    if (this.place === "after the array")
      throw new DataError(this.path, this.line, "there is more text after the JSON array.");
    if (this.place === "before the array") {
      this.place = "in the array";
      return true;
    }
    if (this.depth === 0 && (code === COMMA || code === CLOSE_LIST)) {
      if (code === CLOSE_LIST && this.place === "in the array") this.place = "after the array";
      return true;
    }
    this.elementLine ||= this.line;
    if (code === QUOTE) this.inString = true;
    else if (code === OPEN_OBJECT || code === OPEN_LIST) this.depth++;
    else if ((code === CLOSE_OBJECT || code === CLOSE_LIST) && this.depth > 0) this.depth--;
    return false;
  }

  private finishElement(rest: string, rows: JsonRow[]): void {
    const { elementLine: line } = this;
    const element = this.element + rest;
    const isTooLong = this.isTooLong || element.length > MAX_ROW_LENGTH;
    this.element = "";
    this.elementLine = this.depth = 0;
    this.isTooLong = false;
    if (line === 0) return;
    try {
      rows.push(
        isTooLong
          ? { line, value: null, fault: "the row is longer than 1 MiB." }
          : { line, value: parseLeniently(element) },
      );
    } catch {
      rows.push({ line, value: null, fault: "the row is not valid JSON." });
    }
  }
}

export async function* readJsonRows(file: TextFile): AsyncGenerator<JsonRow[]> {
  const splitter = new ElementSplitter(file);
  for await (const chunk of file.chunks) yield splitter.add(chunk);
  yield splitter.end();
}
