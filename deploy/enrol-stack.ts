// Gives the Compose stack its dictionary and its members, and waits for the agents.
// It runs at every start, so it must not undo a revocation, or replace the operator's own dictionary.
import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { withClient } from "#cli";
import { parse } from "#core";
import { member } from "#protocol";
import { readDictionary } from "#tables";
import { DICTIONARY_FILE } from "./sites.js";

const PATIENCE_MS = 30_000;

const wanted = parse(member.array(), JSON.parse(await readFile("members.json", "utf8")), "members.json");
await withClient({ market: "." }, async (operator) => {
  if ((await operator.dictionary()).length === 0)
    await operator.setDictionary(await readDictionary(DICTIONARY_FILE));
  const known = new Set((await operator.members()).map(({ key }) => key));
  await operator.enrol(wanted.filter(({ key }) => !known.has(key)));

  // A question goes on without an agent that is offline, or that has not yet listed what it offers.
  const own = new Set(wanted.map(({ key }) => key));
  for (const deadlineMs = Date.now() + PATIENCE_MS; ; await sleep(250)) {
    const late = (await operator.catalogue()).providers.filter(
      ({ key, online, people }) => own.has(key) && !(online && (known.has(key) || people !== null)),
    );
    if (late.length === 0) return;
    if (Date.now() > deadlineMs)
      return console.error(`Going on without ${late.map(({ name }) => name).join(", ")}.`);
  }
});
