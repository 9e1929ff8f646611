import { z } from "zod";
import { parse } from "#core";
import type { ReplyBody } from "#protocol";
import { MAX_ENROLMENTS_PER_MESSAGE, member } from "#protocol";
import { analystOver } from "./analyst.js";
import { readLedger } from "./ledger.js";
import type { OperatorClient } from "./operator-types.js";
import type { Session } from "./session.js";

const newcomers = z.array(member.extend({ rows: member.shape.rows.default(null) }));

export function operatorOver(session: Session): OperatorClient {
  const client: OperatorClient = {
    ...analystOver(session),

    async enrol(given) {
      const members = parse(newcomers, given, "members");
      for (let at = 0; at < members.length; at += MAX_ENROLMENTS_PER_MESSAGE) {
        await session.ask("enrol", { members: members.slice(at, at + MAX_ENROLMENTS_PER_MESSAGE) });
      }
    },

    async revoke(key) {
      await session.ask("revoke", { key });
    },

    async members() {
      const members: ReplyBody<"members">["members"] = [];
      for (let from: number | null = 0; from !== null; ) {
        const page: ReplyBody<"members"> = await session.ask("members", { from });
        members.push(...page.members);
        from = page.next;
      }
      return members;
    },

    ledger: ({ after = 0 } = {}) =>
      readLedger(
        session,
        after,
        async () => new Map((await client.members()).map(({ key, name }) => [key, name])),
      ),
  };
  return client;
}
