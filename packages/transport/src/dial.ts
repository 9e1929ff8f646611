// Opens a socket to one server, with TLS in whichever order the server wants it.
import { lookup } from "node:dns";
import { once } from "node:events";
import { connect, isIP, type LookupFunction, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { hasCode, messageOf, printable } from "#core";
import type { Authorities } from "./authorities.js";

/** A server with `handshake_first` says nothing until TLS has begun, so after this long we begin. */
const GREETING_MS = 500;
const MAX_GREETING_BYTES = 64 * 1024;
/** What TLS makes of a greeting in the clear. */
const LATE_GREETING = ["ERR_SSL_WRONG_VERSION_NUMBER", "ERR_SSL_PACKET_LENGTH_TOO_LONG"];

/** A failure that trying again will not mend. Its message includes the remedy. */
export class Mismatch extends Error {}

export interface Dialling {
  hostname: string;
  port: number;
  requiresTls: boolean;
  authorities: Authorities;
  /** Any of them ends the dialling, at any stage. */
  signals: AbortSignal[];
}

export interface Line {
  /** Paused. */
  socket: Socket;
  /** The server's first line, which has been taken from the socket. */
  greeting: Buffer;
}

/** One name may stand for several nodes, and the first may be frozen. */
const shuffledLookup: LookupFunction = (hostname, options, done) =>
  lookup(hostname, options, (error, found, family) => {
    if (Array.isArray(found)) found.push(...found.splice(0, Math.floor(Math.random() * found.length)));
    done(error, found, family);
  });

export async function dial(dialling: Dialling, mayShakeFirst = dialling.requiresTls): Promise<Line> {
  const { hostname: host, port, requiresTls, signals } = dialling;
  for (const signal of signals) signal.throwIfAborted();
  const socket = connect({
    host,
    port,
    noDelay: true,
    lookup: shuffledLookup,
    autoSelectFamilyAttemptTimeout: 1000,
  }).on("error", () => {});
  const abandon = (): unknown => socket.destroy(new Error("it did not answer"));
  for (const signal of signals) signal.addEventListener("abort", abandon);
  try {
    await once(socket, "connect");
    const greeting = await readGreeting(socket, mayShakeFirst ? GREETING_MS : undefined);
    if (greeting === null) {
      const secured = await secure(socket, dialling);
      return { socket: secured, greeting: (await readGreeting(secured))! };
    }
    if (offersTls(greeting)) return { socket: await secure(socket, dialling), greeting };
    if (!requiresTls) return { socket, greeting };
    throw new Mismatch(
      "it does not offer TLS. That is required by tls://, by --ca (caFile), and beyond loopback unless plaintext is allowed",
    );
  } catch (error) {
    socket.destroy();
    for (const signal of signals) signal.throwIfAborted();
    if (mayShakeFirst && hasCode(error, ...LATE_GREETING)) return dial(dialling, false);
    throw error;
  } finally {
    for (const signal of signals) signal.removeEventListener("abort", abandon);
  }
}

const notNats = (): Mismatch => new Mismatch("what answers there is not a NATS server. Check the address");

/** `null` if nothing has come within `waitMs`. */
function readGreeting(socket: Socket, waitMs?: number): Promise<Buffer | null> {
  return new Promise((resolve, reject) => {
    let received = Buffer.alloc(0);
    const finish = (outcome: Buffer | Error | null): void => {
      clearTimeout(timer);
      socket.pause().off("data", onData).off("error", finish).off("close", onClose);
      if (outcome instanceof Error) reject(outcome);
      else resolve(outcome);
    };
    const onClose = (): void => finish(new Error("the connection was closed"));
    const onData = (chunk: Buffer): void => {
      clearTimeout(timer);
      received = Buffer.concat([received, chunk]);
      const end = received.indexOf("\r\n");
      // What follows the greeting is left behind, so that nothing sent in the clear can pass for part of a TLS session.
      if (end >= 0) finish(received.subarray(0, end + 2));
      else if (received.length > MAX_GREETING_BYTES) finish(notNats());
    };
    const timer = waitMs === undefined ? undefined : setTimeout(finish, waitMs, null);
    socket.on("data", onData).on("error", finish).on("close", onClose);
  });
}

function offersTls(greeting: Buffer): boolean {
  try {
    const info = JSON.parse(/^INFO\s(.*)/i.exec(greeting.toString())![1]!);
    return Boolean(info.tls_required || info.tls_available);
  } catch {
    throw notNats();
  }
}

async function secure(socket: Socket, { hostname, authorities }: Dialling): Promise<Socket> {
  const secureContext = await authorities();
  if (socket.destroyed) throw new Error("the connection was closed");
  const secured = connectTls({
    socket,
    secureContext,
    rejectUnauthorized: true,
    // The certificate is checked against `host`. An address may not be sent as the server's name.
    host: hostname,
    ...(!isIP(hostname) && { servername: hostname }),
  }).on("error", () => {});
  try {
    await once(secured, "secureConnect");
    return secured;
  } catch (error) {
    secured.destroy();
    if (!secured.authorizationError) throw error;
    throw new Mismatch(
      hasCode(error, "ERR_TLS_CERT_ALTNAME_INVALID")
        ? `its certificate is not for ${hostname} (${printable((error as { reason: string }).reason.trim())}). Use an address that the certificate names`
        : `its certificate is not trusted (${messageOf(error)}). If it is valid, give its authority (--ca, caFile)`,
    );
  }
}
