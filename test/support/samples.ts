// The stored samples in test/formats, put back where a user would have them.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { jetstreamManager } from "@nats-io/jetstream";
import { onTestFinished, vi } from "vitest";
import { brokerConfig } from "#broker";
import { marketPaths } from "#cli";
import { writeKeyFile } from "#protocol";
import { connectToBroker } from "#transport";
import { ROOT } from "./cli.js";
import { startBroker, TestMarket } from "./market.js";
import { sampleKey } from "./sample-keys.js";
import { scratchFolder } from "./scratch.js";

export async function copySamples(version) {
  const folder = scratchFolder();
  cpSync(`${ROOT}test/formats/${version}`, folder, { recursive: true });
  for (const role of ["coordinator", "operator", "provider"])
    await writeKeyFile(join(folder, `${role}.key`), sampleKey(role));
  return folder;
}

/** A running market whose log is the folder's streams.json. */
export async function restoreMarket(folder) {
  const read = (file) => JSON.parse(readFileSync(join(folder, file), "utf8"));
  const [key, paths] = [sampleKey("coordinator"), marketPaths(folder)];
  const config = brokerConfig(key, { listen: { host: "127.0.0.1", port: 0 }, storeDir: paths.store });
  const { servers } = await startBroker(config, paths.store);
  const connection = await connectToBroker({ servers }, key);
  const manager = await jetstreamManager(connection);
  for (const stream of read("streams.json")) {
    await manager.streams.add(stream.config);
    for (const { subject, data } of stream.messages) await manager.jetstream().publish(subject, data);
  }
  await connection.close();

  // All the samples share one market key, so each keeps its note of revocations to itself.
  vi.stubEnv("XDG_STATE_HOME", folder);
  onTestFinished(() => vi.unstubAllEnvs());
  const access = { servers, coordinator: key.publicKey };
  const market = Object.assign(new TestMarket(), { folder, paths, access, settings: read("market.json") });
  await market.addCoordinator();
  await market.connect();
  return market;
}
