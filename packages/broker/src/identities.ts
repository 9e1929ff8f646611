import type { SigningKey } from "#protocol";

export const MARKET_ACCOUNT = "MARKET";

/** Signs the permits that let members in. */
export const permitIssuer = (coordinator: SigningKey): SigningKey =>
  coordinator.deriveKey("broker/issuer", "account");

/** Logs in to the broker's system account, where it may only find and close connections. */
export const evictor = (coordinator: SigningKey): SigningKey =>
  coordinator.deriveKey("broker/evictor", "user");

export const FIND_CONNECTIONS = "$SYS.REQ.SERVER.PING.CONNZ";
export const closeConnectionOn = (server: string): string => `$SYS.REQ.SERVER.${server}.KICK`;
