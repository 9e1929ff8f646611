import { readFileSync } from "node:fs";
import { ROOT } from "./cli.js";

/** The fenced blocks of one language in a page, or in one section of it. */
export function codeBlocks(page, language, heading) {
  const text = readFileSync(ROOT + page, "utf8");
  const section = heading ? text.split(/^#+ /m).find((part) => part.startsWith(`${heading}\n`)) : text;
  return [...section.matchAll(/^```(\w*)\n([\s\S]*?)^```$/gm)]
    .filter((match) => match[1] === language)
    .map((match) => match[2]);
}
