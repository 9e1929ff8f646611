import { expect, onTestFinished, test } from "vitest";
import { connectOperator } from "#client";
import { cli } from "../support/cli.js";
import { startRecordedProvider, TestMarket } from "../support/market.js";
import { eventually, scratchFolder } from "../support/scratch.js";
import { brokerWith, connected, FOR_EVER, key, listen, reconnects, relayTo } from "../support/wire.js";

test("a login that no coordinator answers says so, and is tried until the timeout", async () => {
  const market = await TestMarket.withBroker();
  const relay = await listen((socket) => relayTo(new URL(market.access.servers).port, socket));
  const login = (timeoutMs) =>
    connectOperator({
      ...market.access,
      servers: `127.0.0.1:${relay.port}`,
      keyFile: market.paths.operatorKey,
      timeoutMs,
    });
  const patient = login(FOR_EVER.patienceMs);
  await expect(login(100)).rejects.toThrow(/no coordinator answered the login/);
  await eventually(() => expect(relay.accepted).toBeGreaterThan(2));
  await market.addCoordinator();
  const operator = await patient;
  onTestFinished(() => operator.close());
  expect(await operator.members()).toEqual([]);
});

test("a command exits when its broker falls silent, at whatever stage", async () => {
  const { folder } = await TestMarket.withBroker();
  const stages = [
    ["nats", "", /did not answer.*handshake_first/],
    ["tls", "", /did not answer/],
    ["tls", 'INFO {"tls_required":true}\r\n', /did not answer/],
    ["nats", 'INFO {"version":"2.14.0","nonce":"a"}\r\n', /did not finish the login/],
  ];
  await Promise.all(
    stages.map(async ([scheme, greeting, cause]) => {
      const { port } = await listen((socket) => socket.resume().write(greeting));
      const flags = ["--market", folder, "--nats", `${scheme}://127.0.0.1:${port}`, "--timeout", "1s"];
      expect(await cli(["members", ...flags])).toMatchObject({
        code: 5,
        stderr: expect.stringMatching(cause),
      });
    }),
  );
});

test("an agent keeps no socket to a silent broker: between attempts, or once closed", async () => {
  const { port } = await brokerWith();
  let isSilent = false;
  const [forAgent, forConnection] = [
    await listen((socket) => socket.resume()),
    await listen((socket) => (isSilent ? socket.resume() : relayTo(port, socket))),
  ];
  const provider = await startRecordedProvider({
    servers: `127.0.0.1:${forAgent.port}`,
    coordinator: key.publicKey,
    stateDir: scratchFolder(),
  });
  const connection = await connected({ servers: `127.0.0.1:${forConnection.port}` });
  isSilent = true;
  forConnection.cut();

  await eventually(() => expect([forAgent.accepted, forAgent.open.size]).toEqual([2, 1]));
  await provider.close();
  await eventually(() => expect(forConnection.accepted).toBeGreaterThan(2));
  await connection.close();
  await eventually(() => expect(forAgent.open.size + forConnection.open.size).toBe(0));
});

test("a connection leaves a broker that has stopped reading", async () => {
  const { port } = await brokerWith();
  const relay = await listen((socket) => relayTo(port, socket));
  const connection = await connected({ servers: `127.0.0.1:${relay.port}` });
  for (const socket of relay.open) socket.unpipe().pause();
  for (let i = 0; i < 40; i++) connection.publish("nobody", Buffer.alloc(1e6));
  await reconnects(connection);
  expect(relay.accepted).toBeGreaterThan(1);
});
