import { z } from "zod";
import { parse } from "../../../../packages/core/src/parse.js";
import { brokerOptionsShape } from "../../../../packages/protocol/src/broker-address.js";
import { connectToBroker } from "../../../../packages/protocol/src/connection.js";
import { member, publicKey } from "../../../../packages/protocol/src/fields.js";
import { readKeyFile } from "../../../../packages/protocol/src/files.js";
import type { Role } from "../../../../packages/protocol/src/link.js";
import { MAX_ENROLMENTS_PER_MESSAGE } from "../../../../packages/protocol/src/messages.js";
import type { ReplyBody } from "../../../../packages/protocol/src/replies.js";
import { Signer } from "../../../../packages/protocol/src/signing.js";
import { analystOver } from "./analyst.js";
import { readLedger } from "./ledger.js";
import { Session } from "./session.js";
import type { AnalystClient, ClientOptions, OperatorClient } from "./types.js";

const clientOptions = z.strictObject({
  ...brokerOptionsShape,
  coordinator: publicKey,
  keyFile: z.string(),
  timeoutMs: z.int().min(1).max(240_000).default(30_000),
});

const newcomers = z.array(member.extend({ rows: member.shape.rows.default(null) }));

async function openSession(given: ClientOptions, role: Role): Promise<Session> {
  const options = parse(clientOptions, given, "client options");
  const key = await readKeyFile(options.keyFile);
  return new Session(
    await connectToBroker(options, key),
    new Signer(key, options.coordinator),
    role,
    options.timeoutMs,
  );
}

/**
 * @example
 * const analyst = await connectAnalyst({ servers: "nats://127.0.0.1:4222", coordinator, keyFile: "analyst.key" });
 * const { round } = await analyst.open({ column: "age", bounds: [0, 100], margin: 0.5, budget: 200 });
 * const { result } = await analyst.ended(round);
 * await analyst.close();
 */
export async function connectAnalyst(options: ClientOptions): Promise<AnalystClient> {
  return analystOver(await openSession(options, "analyst"));
}

/** An analyst's client for the operator's key, which also manages members and reads the ledger. */
export async function connectOperator(options: ClientOptions): Promise<OperatorClient> {
  const session = await openSession(options, "operator");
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
