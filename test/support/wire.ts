// A client, a bare broker and what stands between them, on loopback: certificates, and listeners that misbehave.
import { once } from "node:events";
import { connect, createServer, isIP } from "node:net";
import { generate } from "selfsigned";
import { onTestFinished } from "vitest";
import { brokerConfig } from "#broker";
import { SigningKey } from "#protocol";
import { connectToBroker } from "#transport";
import { startBroker } from "./market.js";
import { scratchFile, scratchFolder } from "./scratch.js";

export const key = SigningKey.generate();

/** A self-signed certificate for exactly these names and addresses. */
export async function certificateFor(...names) {
  const altNames = names.map((name) => (isIP(name) ? { type: 7, ip: name } : { type: 2, value: name }));
  const pems = await generate([{ name: "commonName", value: `broker for ${names.join(" ")}` }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions: [{ name: "subjectAltName", altNames }],
  });
  return { certFile: scratchFile(pems.cert, "cert.pem"), keyFile: scratchFile(pems.private, "key.pem") };
}

/** `open` holds the sockets that their clients have not closed. */
export async function listen(onSocket, host = "127.0.0.1") {
  const listener = { accepted: 0, open: new Set() };
  const server = createServer((socket) => {
    listener.accepted++;
    listener.open.add(socket);
    socket.on("error", () => {}).on("close", () => listener.open.delete(socket));
    onSocket(socket);
  });
  await once(server.listen(0, host), "listening");
  const cut = () => {
    for (const socket of listener.open) socket.destroy();
  };
  onTestFinished(() => {
    server.close();
    cut();
  });
  return Object.assign(listener, { port: server.address().port, cut });
}

/** Longer than a test may take, so that a test fails if it is waited out. */
export const FOR_EVER = { patienceMs: 240_000 };

/** A broker that lets `key` in with no coordinator. */
export async function brokerWith(tls, { host = "127.0.0.1", tlsSettings = "" } = {}) {
  const storeDir = scratchFolder();
  const config = brokerConfig(key, { listen: { host, port: 0 }, storeDir, tls });
  const broker = await startBroker(config.replace("tls { ", `tls { ${tlsSettings}`), storeDir);
  return Object.assign(broker, { port: await broker.ready });
}

export async function connected(broker, tuning = FOR_EVER) {
  const connection = await connectToBroker(broker, key, tuning);
  onTestFinished(() => connection.close());
  return connection;
}

export async function reconnects(connection, cause = () => connection.reconnect()) {
  const statuses = connection.status();
  await cause();
  for await (const { type } of statuses) if (type === "reconnect") break;
  await connection.flush();
}

export const relayTo = (port, socket) => {
  const onward = connect(port, "127.0.0.1").on("error", () => socket.destroy());
  socket
    .on("close", () => onward.destroy())
    .pipe(onward)
    .pipe(socket);
};
