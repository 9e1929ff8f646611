// Whom a broker's certificate may be signed by.
import { readFile } from "node:fs/promises";
import tls, { type SecureContext } from "node:tls";
import { fileError, invalidInput, printable } from "#core";

/** Where Debian and Alpine, Red Hat, SUSE, and macOS and the BSDs keep their authorities. */
const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

/** Node trusts only its own list unless it is given another, which then replaces that list. */
async function loadSystemAuthorities(): Promise<SecureContext> {
  const { SSL_CERT_FILE, NODE_EXTRA_CA_CERTS } = process.env;
  const files = [...(SSL_CERT_FILE ? [SSL_CERT_FILE] : SYSTEM_BUNDLES), NODE_EXTRA_CA_CERTS];
  const bundles = await Promise.all(
    files.map((file) => (file ? readFile(file, "utf8").catch(() => "") : "")),
  );
  // From 22.15, Node can read the stores of Windows and macOS.
  const stored = (tls as { getCACertificates?(kind: string): string[] }).getCACertificates?.("system") ?? [];
  return tls.createSecureContext({ ca: [...new Set([...tls.rootCertificates, ...stored, ...bundles])] });
}

let systemAuthorities: Promise<SecureContext> | undefined;

export type Authorities = () => Promise<SecureContext>;

/** Those in `caFile` alone, or else the system's, which are not loaded until a broker asks for TLS. */
export async function trustedAuthorities(caFile: string | undefined): Promise<Authorities> {
  if (caFile === undefined) return () => (systemAuthorities ??= loadSystemAuthorities());
  const ca = await readFile(caFile, "utf8").catch((error) =>
    Promise.reject(fileError("read", caFile, error)),
  );
  if (!ca.includes("CERTIFICATE-----"))
    throw invalidInput(`${printable(caFile)} holds no certificate. Give the authority's, in PEM form.`);
  const context = tls.createSecureContext({ ca });
  return async () => context;
}
