export const isDatabase = (path: string): boolean => /^postgres(ql)?:\/\//i.test(path);

/** Of any scheme, such as mysql:// or jdbc:postgresql://. */
export const isUrl = (path: string): boolean => /^[\w+:]{2,}:\/\//.test(path);

/** What may follow the "?". They mean what they mean to psql. */
export const URL_OPTIONS = [
  "host",
  "port",
  "user",
  "dbname",
  "options",
  "application_name",
  "connect_timeout",
  "sslmode",
  "sslrootcert",
  "sslcert",
  "sslkey",
];

// People paste passwords with "/", "#", "&" or "@" unescaped, and a URL parser would take a piece of one for a host
// or a database. So a password runs to the last "@" before the options, or to the next known option.
const OPTION = `[?&](?:${URL_OPTIONS.join("|")}|password)=`;
const BEFORE_HOST = new RegExp(`(?<=^[\\w+:]+://[^:/[]*):((?:(?!${OPTION}).)*)(?=@)`, "s");
const AMONG_OPTIONS = new RegExp(`([?&])(?:ssl)?password=((?:(?!${OPTION}).)*)&?`, "gis");

/** The URL as it may be saved or shown. A file's path comes back as it is. */
export const withoutPassword = (url: string): string =>
  isUrl(url) ? url.replace(BEFORE_HOST, "").replace(AMONG_OPTIONS, "$1").replace(/[?&]$/, "") : url;

/** Still percent-encoded. */
export const passwordIn = (url: string): string | undefined =>
  BEFORE_HOST.exec(url)?.[1] ?? [...url.matchAll(AMONG_OPTIONS)][0]?.[2];
