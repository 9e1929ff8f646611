import { readFile } from "node:fs/promises";
import { unescape as percentDecoded } from "node:querystring";
import type { ConnectionOptions } from "node:tls";
import type { ClientConfig } from "pg";
import { DataError, fileError } from "#core";
import { passwordIn, URL_OPTIONS, withoutPassword } from "../database-url.js";
import type { Place } from "../source.js";

const CONNECT_SECONDS = 10;
const TLS_MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];

export interface Settings {
  config: ClientConfig;
  /** Whether a server without TLS will do. */
  mayGoPlain: boolean;
}

const readText = (path: string): Promise<string> =>
  readFile(path, "utf8").catch((error) => {
    throw fileError("read", path, error);
  });

async function passwordFor({ path, passwordFile }: Place): Promise<string | undefined> {
  if (passwordFile !== undefined) return (await readText(passwordFile)).replace(/^\ufeff|[\r\n]+$/g, "");
  return percentDecoded(passwordIn(path) ?? "") || process.env.PGPASSWORD;
}

/** The URL is read here and not by `pg`, which gives `sslmode` other meanings than psql does. */
export async function settingsFor(place: Place): Promise<Settings> {
  const shown = withoutPassword(place.path);
  const refusal = (cause: string): DataError => new DataError(shown, null, cause);
  // Only psql allows a user with no host.
  const address = shown.replace("@/", "@localhost/");
  if (!URL.canParse(address)) throw refusal("write the URL as postgres://USER@HOST:PORT/DATABASE.");
  const url = new URL(address);
  // A misspelt sslmode must not pass unnoticed.
  if ([...url.searchParams.keys()].some((key) => !URL_OPTIONS.includes(key)))
    throw refusal(`the URL has an unknown option. It may have ${URL_OPTIONS.join(", ")}.`);
  const option = (key: string, inUrl = ""): string | undefined =>
    url.searchParams.get(key) || percentDecoded(inUrl) || process.env[`PG${key.toUpperCase()}`] || undefined;

  const authority = option("sslrootcert");
  const mode = option("sslmode") ?? (authority === "system" ? "verify-full" : "prefer");
  if (!TLS_MODES.includes(mode)) throw refusal(`sslmode must be one of ${TLS_MODES.join(", ")}.`);
  if (mode !== "verify-full" && (authority === "system" || (mode === "verify-ca" && !authority)))
    throw refusal("use sslmode=verify-full, or name the authority's certificate with sslrootcert=FILE.");
  const tls: ConnectionOptions = { rejectUnauthorized: mode === "verify-full" || authority !== undefined };
  if (mode !== "verify-full") tls.checkServerIdentity = () => undefined;
  const files = {
    ca: authority === "system" ? undefined : authority,
    cert: option("sslcert"),
    key: option("sslkey"),
  };
  for (const [field, path] of Object.entries(files))
    if (path) Object.assign(tls, { [field]: await readText(path) });

  const host = option("host", url.hostname.replace(/^\[|\]$/g, "")) ?? "localhost";
  const password = await passwordFor(place);
  return {
    mayGoPlain: mode === "allow" || mode === "prefer",
    config: {
      host,
      port: Number(option("port", url.port) ?? 5432),
      user: option("user", url.username),
      database: option("dbname", url.pathname.slice(1)),
      password: () => {
        if (password) return password;
        throw refusal("the database asks for a password. Set PGPASSWORD, or give --password-file.");
      },
      ssl: mode !== "disable" && !host.startsWith("/") && tls,
      enableChannelBinding: true,
      options: option("options"),
      application_name: option("application_name") ?? "noisebid",
      connectionTimeoutMillis: 1000 * (Number(option("connect_timeout")) || CONNECT_SECONDS),
      keepAlive: true,
      // Every value arrives as the server's own text.
      types: { getTypeParser: () => (text: string) => text },
    },
  };
}
