// Enrols the Compose stack's agents and analyst. It runs at every start, so it must not undo a revocation.
import { readFile } from "node:fs/promises";
import { withClient } from "#cli";
import { parse } from "#core";
import { member } from "#protocol";

const wanted = parse(member.array(), JSON.parse(await readFile("members.json", "utf8")), "members.json");
await withClient({ market: "." }, async (operator) => {
  const known = new Set((await operator.members()).map(({ key }) => key));
  await operator.enrol(wanted.filter(({ key }) => !known.has(key)));
});
