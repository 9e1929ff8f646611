import { statfsSync } from "node:fs";
import { jetstreamManager } from "@nats-io/jetstream";
import { expect, onTestFinished, test } from "vitest";
import { connectToBroker } from "#transport";
import { TestMarket } from "./support/market.js";

test("the broker's limit on storage does not depend on the space that was free when it started", async () => {
  const market = await TestMarket.withBroker();
  const connection = await connectToBroker(market.access, market.key);
  onTestFinished(() => connection.close());
  const { blocks, bsize } = statfsSync(market.folder);

  const { streams } = await jetstreamManager(connection);
  const { config } = await streams.add({ name: "whole-disk", max_bytes: blocks * bsize });
  expect(config.max_bytes).toBe(blocks * bsize);
});
