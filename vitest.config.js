import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const project = (name, include, timeoutMs) => ({
  test: {
    name,
    include,
    testTimeout: timeoutMs,
    hookTimeout: timeoutMs,
    globalSetup: "test/support/fetch-broker.ts",
  },
});

export default defineConfig({
  test: {
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      project("quick", ["{packages,services}/*/src/**/*.test.ts", "test/*.test.ts"], 120_000),
      project("faults", ["test/faults/*.test.ts"], 180_000),
      project("docker", ["test/docker/*.test.ts"], 600_000),
      project("browser", ["test/browser/*.test.ts"], 180_000),
      project("package", ["test/package/*.test.ts"], 600_000),
    ],
  },
});
