import type { NatsConnection } from "@nats-io/transport-node";

export type FailIfLost = <T>(call: Promise<T>) => Promise<T>;

/**
 * A reconnection drops the requests in flight, but the client leaves them to time out, and whatever is queued behind
 * one waits as long. The function returned fails them as soon as the broker is back.
 */
export function watchForLostCalls(connection: NatsConnection): FailIfLost {
  const inFlight = new Set<(error: Error) => void>();
  void (async () => {
    for await (const { type } of connection.status()) {
      if (type !== "reconnect") continue;
      for (const fail of inFlight) fail(new Error("the connection to the broker was lost"));
    }
  })();
  return (call) =>
    new Promise((resolve, reject) => {
      inFlight.add(reject);
      void call.then(resolve, reject).finally(() => inFlight.delete(reject));
    });
}
