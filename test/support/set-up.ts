import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findNatsServer } from "#broker";

/** Once, before the test files start: they share one download of the broker, and leave no notes in the home folder. */
export default async function setUp() {
  await findNatsServer();
  const state = mkdtempSync(join(tmpdir(), "noisebid-test-state-"));
  process.env.XDG_STATE_HOME = state;
  return () => rmSync(state, { recursive: true, force: true });
}
