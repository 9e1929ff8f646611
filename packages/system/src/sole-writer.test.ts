import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { scratchFile } from "../../../test/support/scratch.js";
import { openAsSoleWriter } from "./sole-writer.js";

test("one who was paused while opening cannot put its stale copy back", async () => {
  const path = scratchFile("old");
  const paused = openAsSoleWriter(path, async () => {
    const later = await openAsSoleWriter(path, async () => {});
    await later.file.write("new", 0);
    await later.close();
  });
  await expect(paused).rejects.toMatchObject({ code: "STATE_LOCKED" });
  expect(readFileSync(path, "utf8")).toBe("new");
});
