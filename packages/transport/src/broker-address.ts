import { z } from "zod";

/** How to reach the market's broker. */
export interface BrokerOptions {
  /** One or more URLs, such as `nats://127.0.0.1:4222` or `tls://broker.example:4222`. */
  servers: string | string[];
  /** A PEM file of the authority that signed the broker's certificate. It turns TLS on. */
  caFile?: string;
  /** Allows a broker beyond loopback without TLS, as on a private container network. */
  allowPlaintext?: boolean;
}

function toUrl(server: string): URL | null {
  const text = server.includes("://") ? server : `nats://${server}`;
  const url = URL.canParse(text) ? new URL(text) : null;
  return url && /^(nats|tls):$/.test(url.protocol) && url.hostname && !url.username ? url : null;
}

export const serverList = (servers: string | string[]): string[] =>
  [servers].flat().flatMap((each) => each.split(",").map((server) => server.trim()));

export const brokerOptionsShape = {
  servers: z
    .union([z.string(), z.array(z.string()).min(1)], "must be a URL or a list of them")
    .refine(
      (servers) => serverList(servers).every(toUrl),
      "must be URLs like nats://host:4222 or tls://host:4222",
    ),
  caFile: z.string().min(1).optional(),
  allowPlaintext: z.boolean().optional(),
};

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|\[?::1\]?)$/i.test(host);

/** The NATS client ignores the `tls://` scheme, and would talk in the clear to any server that offered to. */
export function requiresTls({ servers, caFile, allowPlaintext }: BrokerOptions): boolean {
  const urls = serverList(servers).map((server) => toUrl(server)!);
  if (caFile !== undefined || urls.some(({ protocol }) => protocol === "tls:")) return true;
  return !allowPlaintext && urls.some(({ hostname }) => !isLoopback(hostname));
}
