import { DataError, messageOf, printable } from "#core";
import { countLineBreaks, openTextFile, type TextFile } from "./text-file.js";

/** Just under the longest string that Node can hold. */
const MAX_LENGTH = 500 * 2 ** 20;

export async function parseWhole({ path, chunks }: TextFile): Promise<unknown> {
  let text = "";
  for await (const chunk of chunks) {
    text += chunk;
    if (text.length > MAX_LENGTH) throw new DataError(path, null, "a JSON document is at most 500 MiB.");
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position === undefined ? null : 1 + countLineBreaks(text.slice(0, Number(position)));
    throw new DataError(path, line, "this is not valid JSON.", `${printable(messageOf(error))}.`);
  }
}

export async function readJsonFile(path: string): Promise<unknown> {
  const file = await openTextFile(path);
  return parseWhole(file).finally(file.close);
}
