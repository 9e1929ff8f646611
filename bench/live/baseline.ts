// The floor for a round: the protocol's own messages, signed and verified, over the same broker, and nothing else.
// No validation, log, solver, Merkle tree, noise or journal.
import type { Msg, NatsConnection, Subscription } from "@nats-io/transport-node";
import { assert } from "#core";
import type { Announcement, CoordinatorMessage, Request } from "#protocol";
import { isSignedBy, type Signer, Subjects } from "#protocol";

export const ROWS = 100;
const HASH = "ab".repeat(32);

function verified<Message extends Request | CoordinatorMessage>(message: Msg, market: string): Message {
  const parsed = message.json<Message>();
  assert(isSignedBy(parsed, parsed.sender, market), "the baseline's signatures are right");
  return parsed;
}

export function bareAgent(connection: NatsConnection, signer: Signer, onEnded: () => void): Subscription[] {
  const subjects = new Subjects(signer.market);
  const self = signer.key.publicKey;
  const send = (request: Request & { round: string }): void =>
    connection.publish(subjects.round(request.round, self), JSON.stringify(request), {
      reply: `${subjects.inbox(self)}.reply`,
    });
  let announcement: Announcement;
  const bid = (opened?: { people: number; sealRoot: string }): void => {
    const { round, terms } = announcement;
    const costs = terms.levels.map((level) => Math.PI / level);
    send(signer.sign("bid", { round, announcement: HASH, costs, nonce: HASH.slice(32), ...opened }));
  };
  const callback = (_: unknown, raw: Msg): void => {
    const message = verified<CoordinatorMessage>(raw, signer.market);
    if (message.type === "announcement") {
      announcement = message;
      if (!message.asked) return bid();
      send(signer.sign("seal", { round: message.round, announcement: HASH, people: ROWS, hash: HASH }));
    } else if (message.type === "call") bid({ people: ROWS, sealRoot: message.sealRoot });
    else if (message.type === "award" && message.variance !== null) {
      send(
        signer.sign("estimate", {
          round: message.round,
          variance: message.variance,
          ...(announcement.asked ? { cells: [Math.E, Math.PI] } : { value: Math.E }),
          rows: ROWS,
          loss: { noise: "laplace", epsilon: 0.123456789012 },
        }),
      );
    } else if (message.type === "statement") onEnded();
  };
  return [subjects.announcements, subjects.questions, `${subjects.inbox(self)}.>`].map((subject) =>
    connection.subscribe(subject, { callback }),
  );
}

/** Resolves when the last statement is sent. `bought` of the bidders are asked for an estimate. A question is sealed. */
export function bareCoordinator(
  connection: NatsConnection,
  signer: Signer,
  template: Announcement,
  bought: number,
): Promise<void> {
  const subjects = new Subjects(signer.market);
  const round = HASH.slice(32);
  const { enrolled, terms } = template;
  const proof = Array<string>(Math.ceil(Math.log2(enrolled))).fill(HASH);
  const sealers: string[] = [];
  const bidders: string[] = [];
  let estimates = 0;

  /** It yields now and then, so that the socket is written to while the rest are signed. */
  const tellAll = async (
    providers: string[],
    messageFor: (provider: string, index: number) => CoordinatorMessage,
  ): Promise<void> => {
    for (const [index, provider] of providers.entries()) {
      connection.publish(subjects.notices(provider), JSON.stringify(messageFor(provider, index)));
      if (index % 100 === 99) await new Promise(setImmediate);
    }
  };
  const call = (provider: string, sealIndex: number): CoordinatorMessage => {
    const place = { sealRoot: HASH, sealCount: enrolled, sealIndex, proof };
    return signer.sign("call", { round, provider, ...place, openingDeadlineMs: Date.now() });
  };
  const award = (provider: string, bidIndex: number): CoordinatorMessage => {
    const outcome = { variance: bidIndex < bought ? terms.levels[0]! : null, paymentMinor: 1234 };
    const place = { seed: HASH, bidRoot: HASH, bidCount: enrolled, bidIndex, proof };
    return signer.sign("award", {
      round,
      provider,
      ...place,
      lottery: [{ ...outcome, probability: 1 }],
      ...outcome,
      deliveryDeadlineMs: Date.now(),
    });
  };

  return new Promise((resolve) => {
    const subscription = connection.subscribe(subjects.round(round, "*"), {
      callback(_, raw) {
        const { type, sender } = verified<Request>(raw, signer.market);
        raw.respond(JSON.stringify(signer.sign("receipt", { round, provider: sender, of: HASH })));
        if (type === "seal" && sealers.push(sender) === enrolled) void tellAll(sealers, call);
        if (type === "bid" && bidders.push(sender) === enrolled) void tellAll(bidders, award);
        if (type === "estimate" && ++estimates === bought) {
          subscription.unsubscribe();
          resolve(
            tellAll(bidders, (provider) =>
              signer.sign("statement", { round, provider, outcome: "paid", amountMinor: 1234 }),
            ),
          );
        }
      },
    });
    connection.publish(
      template.asked ? subjects.questions : subjects.announcements,
      JSON.stringify(signer.sign("announcement", { ...template, round })),
    );
  });
}
