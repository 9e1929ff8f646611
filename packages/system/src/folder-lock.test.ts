import { mkdirSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { ROOT, start } from "../../../test/support/cli.js";
import { eventually, scratchFolder } from "../../../test/support/scratch.js";
import { lockFolder } from "./folder-lock.js";

test("of many contenders at most one wins, however long the path", async () => {
  const folder = join(scratchFolder(), "long".repeat(40));
  mkdirSync(folder);
  const winners = (await Promise.allSettled(Array.from({ length: 8 }, () => lockFolder(folder)))).flatMap(
    ({ value }) => value ?? [],
  );
  expect(winners.length).toBeLessThanOrEqual(1);
  const release = winners[0] ?? (await lockFolder(folder));
  await expect(lockFolder(folder)).rejects.toMatchObject({ code: "STATE_LOCKED" });
  await release();
  expect(readdirSync(folder)).toEqual([]);
});

test("a paused holder keeps the lock, and a killed one loses it at once", async () => {
  const folder = scratchFolder();
  const script = `const { lockFolder } = await import("${ROOT}dist/packages/system/src/folder-lock.js");
    await lockFolder(process.argv[1]); console.log("held"); setTimeout(() => {}, 120_000);`;
  const holder = start(process.execPath, ["--input-type=module", "-e", script, folder]);
  await holder.prints("held");
  holder.kill("SIGSTOP");
  await expect(lockFolder(folder)).rejects.toMatchObject({ code: "STATE_LOCKED" });
  holder.kill("SIGKILL");
  await holder.ended;
  await (await lockFolder(folder))();
  expect(readdirSync(folder)).toEqual([]);
});

test("a holder on another mount keeps the lock while its pulse lasts, and is told when it has lost it", async () => {
  const folder = scratchFolder();
  const pulse = join(folder, ".lock-00000000.0000000000000000");
  writeFileSync(pulse, "");
  const beating = setInterval(() => utimesSync(pulse, new Date(), new Date()), 100);
  const refusal = expect(lockFolder(folder)).rejects.toMatchObject({ code: "STATE_LOCKED" });
  await refusal.finally(() => clearInterval(beating));

  const onLost = vi.fn();
  const release = await lockFolder(folder, onLost);
  const own = readdirSync(folder).map((file) => join(folder, file));
  expect(own).not.toContain(pulse);
  const lastPulse = () => Math.max(...own.map((file) => statSync(file).mtimeMs));
  const first = lastPulse();
  await eventually(() => expect(lastPulse()).toBeGreaterThan(first));
  for (const file of own) rmSync(file);
  await eventually(() => expect(onLost).toHaveBeenCalledOnce());
  await release();
});
