import { plural, quote } from "#core";

const MAX_NAMED = 8;

/** Such as `"North", "South" and 12 more`. */
export function nameList(providers: readonly { name: string }[]): string {
  const names = providers.slice(0, MAX_NAMED).map(({ name }) => quote(name));
  const last = providers.length > MAX_NAMED ? plural(providers.length - MAX_NAMED, "other") : names.pop();
  return names.length > 0 ? `${names.join(", ")} and ${last}` : (last ?? "nobody");
}
