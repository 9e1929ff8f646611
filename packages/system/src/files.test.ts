import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { scratchFolder } from "../../../test/support/scratch.js";
import { createFile } from "./files.js";

vi.mock("node:fs/promises", async (original) => ({
  ...(await original()),
  link: () => Promise.reject(Object.assign(new Error("not permitted"), { code: "EPERM" })),
}));

test("a file is made, and never replaced, where there are no hard links", async () => {
  const folder = scratchFolder();
  const path = join(folder, "key");
  await createFile(path, "first");
  await expect(createFile(path, "second")).rejects.toThrow(/already exists/);
  expect([readFileSync(path, "utf8"), readdirSync(folder)]).toEqual(["first", ["key"]]);
});
