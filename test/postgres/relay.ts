import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/**
 * Stands between a client and the test's own server. Once a connection has carried `afterBytes` to the client,
 * the relay does what `fault` says: "cut" hangs up, "stall" passes nothing more, and null carries on.
 */
export async function startRelay(cluster, fault, afterBytes) {
  const relay = { fault, afterBytes, struck: 0, open: new Set() };
  const server = createServer((client) => {
    const database = connect(cluster.port, "127.0.0.1");
    relay.open.add(client);
    client.pipe(database);
    let passed = 0;
    database.on("data", (bytes) => {
      const room = relay.fault ? relay.afterBytes - passed : bytes.length;
      passed += bytes.length;
      client.write(bytes.subarray(0, room));
      if (room >= bytes.length) return;
      relay.struck++;
      database.pause();
      if (relay.fault === "cut") client.end();
    });
    database.on("error", () => {}).on("close", () => client.end());
    client.on("error", () => {});
    client.on("close", () => {
      database.destroy();
      relay.open.delete(client);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const client of relay.open) client.destroy();
    server.close();
  });
  return Object.assign(relay, { url: cluster.url.replace(`:${cluster.port}`, `:${server.address().port}`) });
}
