import { quote } from "#core";
import { withClient } from "../market-client.js";
import { printJson, table } from "../output.js";
import type { ClientFlags } from "../program/options.js";

export const enrol = (
  key: string,
  flags: ClientFlags & { role: "provider" | "analyst"; name: string; rows?: number },
): Promise<void> =>
  withClient(flags, async (client) => {
    const member = { key, role: flags.role, name: flags.name, rows: flags.rows ?? null };
    await client.enrol([member]);
    if (flags.json) printJson(member);
    else console.log(`Enrolled the ${member.role} ${quote(member.name)}.`);
  });

export const revoke = (key: string, flags: ClientFlags): Promise<void> =>
  withClient(flags, async (client) => {
    await client.revoke(key);
    if (flags.json) printJson({ key, revoked: true });
    else console.log(`Revoked ${key}.`);
  });

export const list = (flags: ClientFlags): Promise<void> =>
  withClient(flags, async (client) => {
    const members = await client.members();
    if (flags.json) return printJson({ members });
    const rows = members.map(({ name, role, rows, key, revoked }) => [
      name,
      revoked ? `${role} (revoked)` : role,
      String(rows ?? ""),
      key,
    ]);
    console.log(table(["Name", "Role", ">Rows", "Key"], rows));
  });
