import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { DataError, fileError } from "#core";

const HEAD_BYTES = 64 * 1024;

type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";

export interface TextFile {
  path: string;
  /** The first 64 KiB or so, from which the format is told. */
  head: string;
  /** All the text, head included, with every line ending in "\n". It can be read once. */
  chunks: AsyncIterable<string>;
  /** Final only once all the text is read: a file counts as UTF-8 until a byte says otherwise. */
  encoding(): Encoding;
  close(): Promise<void>;
}

const NOT_TEXT: [signature: string, advice: string][] = [
  [
    "504b0304",
    'this is a workbook or a zip archive. Save the sheet as CSV (File, Save As, "CSV UTF-8") and use that file.',
  ],
  [
    "d0cf11e0",
    'this is an Excel workbook. Save the sheet as CSV (File, Save As, "CSV UTF-8") and use that file.',
  ],
  ["1f8b", "this is compressed. Unpack it first."],
  ["fffe0000", "this is UTF-32. Save it as UTF-8."],
  ["0000feff", "this is UTF-32. Save it as UTF-8."],
];

function detectEncoding(head: Buffer): Encoding {
  const start = head.toString("hex", 0, 4);
  if (/^(fffe|(?!00)..00(?!00)..00)/.test(start)) return "utf-16le";
  return /^(feff|00(?!00)..00(?!00))/.test(start) ? "utf-16be" : "utf-8";
}

function whyNotText(head: Buffer): string | undefined {
  if (head.length === 0) return "the file is empty.";
  const start = head.toString("hex", 0, 4);
  const isBinary = detectEncoding(head) === "utf-8" && head.includes(0);
  const advice = NOT_TEXT.find(([signature]) => start.startsWith(signature))?.[1];
  return advice ?? (isBinary ? "this is not a text file. Save the data as CSV or JSON." : undefined);
}

/** Pieces that end on a character boundary if the bytes are UTF-8; the first is the whole head. */
async function* readPieces(path: string): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  try {
    for await (const chunk of createReadStream(path)) {
      held = Buffer.concat([held, chunk as Buffer]);
      if (held.length < HEAD_BYTES) continue;
      let end = held.length - 1;
      while (end > held.length - 4 && (held[end]! & 0xc0) === 0x80) end--;
      yield held.subarray(0, end);
      held = held.subarray(end);
    }
  } catch (error) {
    throw fileError("read", path, error);
  }
  yield held;
}

export async function openTextFile(path: string): Promise<TextFile> {
  const pieces = readPieces(path);
  const close = async (): Promise<void> => void (await pieces.return(undefined));
  const first = (await pieces.next()).value as Buffer;
  const refusal = whyNotText(first);
  if (refusal) {
    await close();
    throw new DataError(path, null, refusal);
  }

  let encoding = detectEncoding(first);
  let decoder = new TextDecoder(encoding);
  let afterReturn = false;
  const decode = (piece: Buffer): string => {
    if (encoding === "utf-8" && !isUtf8(piece)) {
      encoding = "windows-1252";
      decoder = new TextDecoder(encoding);
    }
    const text = decoder.decode(piece, { stream: true });
    const unsplit = afterReturn && text.startsWith("\n") ? text.slice(1) : text;
    afterReturn = text.endsWith("\r");
    return unsplit.replace(/\r\n?/g, "\n");
  };
  const head = decode(first.toString("hex", 0, 3) === "efbbbf" ? first.subarray(3) : first);
  async function* chunks(): AsyncGenerator<string> {
    yield head;
    for await (const piece of pieces) yield decode(piece);
  }
  return { path, head, chunks: chunks(), encoding: () => encoding, close };
}

export function countLineBreaks(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}
