// Choosing a source fetches nothing.
import { expect, test } from "vitest";
import { sourceFor } from "./sources.js";

const MAC = { platform: "darwin", arch: "x64" };

test("with no mirror, Linux x64 takes the npm copy and any other machine the official release", () => {
  expect(sourceFor({ platform: "linux", arch: "x64" }, undefined).description).toContain("@eplightning");
  expect(sourceFor(MAC, "").description).toBe(
    "https://github.com/nats-io/nats-server/releases/download/v2.14.5/nats-server-v2.14.5-darwin-amd64.tar.gz",
  );
});

test("a mirror beyond loopback needs TLS", () => {
  expect(() => sourceFor(MAC, "http://mirror.invalid")).toThrow(/https/);
  expect(sourceFor(MAC, "https://mirror.invalid/a").description).toMatch("https://mirror.invalid/a/v2.14.5/");
});
