export const isDatabase = (path: string): boolean => /^postgres(ql)?:\/\//i.test(path);

/**
 * The URL as it may be saved or shown; a file's path comes back as it is. People paste passwords with "/", "#" or
 * "@" unescaped, which a URL parser would take for another part, so all goes up to the last "@" outside the options.
 */
export function withoutPassword(url: string): string {
  if (!isDatabase(url)) return url;
  return url
    .replace(/^(\w+:\/\/[^:/[]*):(?!\d*(?:\/[^?@]*)?\?\w+=)(?:[^@]*@)(?:(?:(?!\?\w+=)[^@])*@)*/, "$1@")
    .replace(/(?<=[?&])(ssl)?password=[^&]*&?/gi, "")
    .replace(/[?&]$/, "");
}
