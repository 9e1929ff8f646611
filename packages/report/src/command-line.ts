import type { QuestionInput } from "#core";

/** What a POSIX shell passes on unchanged. */
export const shellWord = (text: string): string =>
  /^[\w.,:/=+%@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** The `noisebid ask` command for a question and its terms, each under the library's name for it. */
export function askCommand({
  kind,
  variable,
  where = [],
  ...terms
}: QuestionInput & Record<string, unknown>): string {
  const flags = Object.entries(terms).flatMap(([name, value]) => {
    const flag = name.replace(/Ms$/, "").replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
    if (typeof value === "boolean")
      return value === (name === "sealed") ? [] : [`--${value ? "" : "no-"}${flag}`];
    return value === undefined ? [] : [`--${flag}`, `${value}${name.endsWith("Ms") ? "ms" : ""}`];
  });
  const words = [
    kind,
    ...(variable === undefined ? [] : [variable]),
    ...where.flatMap((condition) => ["--where", condition]),
    ...flags,
  ];
  return `noisebid ask ${words.map(shellWord).join(" ")}`;
}
