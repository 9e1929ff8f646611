/** Keys, digests and signatures need no escapes, and this test is quicker than a call to `JSON.stringify`. */
const PLAIN_TEXT = /^[\w-]*$/;

const isNumber = (value: unknown): boolean => typeof value === "number";

/** RFC 8785: keys sorted, no white space, numbers and strings as ECMAScript prints them. */
export function canonicalJson(value: unknown, omitKey?: string): string {
  if (typeof value === "string" && PLAIN_TEXT.test(value)) return `"${value}"`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value))
    return value.every(isNumber)
      ? JSON.stringify(value)
      : `[${value.map((item) => canonicalJson(item)).join(",")}]`;
  let members = "";
  for (const key of Object.keys(value).sort()) {
    const member = (value as Record<string, unknown>)[key];
    if (member !== undefined && key !== omitKey)
      members += `${members && ","}${canonicalJson(key)}:${canonicalJson(member)}`;
  }
  return `{${members}}`;
}
