import { readFile } from "node:fs/promises";
import {
  AuthorizationError,
  type ConnectionOptions,
  connect,
  type NatsConnection,
} from "@nats-io/transport-node";
import { fileError, messageOf, NoisebidError } from "#core";
import type { SigningKey } from "#protocol";
import { type BrokerOptions, requiresTls, serverList } from "./broker-address.js";

/** A login challenge is signed as it comes, so it must not be able to spell a noisebid message. */
const LOGIN_CHALLENGE = /^[\w+/=-]{1,64}$/;

/** Connects once. From then on the connection reconnects for ever, unless `tuning` says otherwise. */
export async function connectToBroker(
  broker: BrokerOptions,
  key: SigningKey,
  tuning: ConnectionOptions = {},
): Promise<NatsConnection> {
  const { caFile } = broker;
  const ca =
    caFile &&
    (await readFile(caFile, "utf8").catch((error) => Promise.reject(fileError("read", caFile, error))));
  try {
    return await connect({
      servers: serverList(broker.servers),
      authenticator: (challenge = "") => ({
        nkey: key.publicKey,
        sig: LOGIN_CHALLENGE.test(challenge) ? key.sign(Buffer.from(challenge)) : "",
      }),
      ...(requiresTls(broker) && { tls: ca ? { ca } : {} }),
      timeout: 5000,
      pingInterval: 30_000,
      maxReconnectAttempts: -1,
      reconnectTimeWait: 500,
      reconnectJitter: 500,
      reconnectJitterTLS: 500,
      // Coordinators vouch for logins, so a refusal may only mean that none is up yet.
      ignoreAuthErrorAbort: true,
      // Only the addresses given were checked for TLS.
      ignoreClusterUpdates: true,
      noAsyncTraces: true,
      ...tuning,
    });
  } catch (error) {
    throw new NoisebidError("UNAVAILABLE", describeFailure(broker, key, error));
  }
}

function describeFailure(broker: BrokerOptions, key: SigningKey, error: unknown): string {
  const where = serverList(broker.servers).join(", ");
  if (error instanceof AuthorizationError) {
    return `The broker at ${where} did not let key ${key.publicKey} in. Either it is not enrolled in this market, or no coordinator is running.`;
  }
  const cause = error === undefined ? "the connection was closed" : messageOf(error);
  const remedy = /tls|certificate/i.test(cause)
    ? "Beyond loopback, TLS is required: give the broker's authority (--ca, caFile), or allow plaintext."
    : "Check the address, and that the coordinator is running.";
  return `Cannot connect to the broker at ${where}: ${cause}. ${remedy}`;
}

/** A move fails the requests under way, and those failures must not cause the next move. */
const MIN_STAY_MS = 3000;
const lastMoveMs = new WeakMap<NatsConnection, number>();

/** A node cut off from its cluster keeps its clients, who hear nothing; so they must leave it themselves. */
export function tryAnotherServer(connection: NatsConnection): void {
  if (connection.isClosed() || connection.isDraining() || connection.getServers().length < 2) return;
  if (performance.now() - (lastMoveMs.get(connection) ?? -Infinity) < MIN_STAY_MS) return;
  lastMoveMs.set(connection, performance.now());
  connection.reconnect().catch(() => {});
}
