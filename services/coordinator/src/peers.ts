import type { Subscription } from "@nats-io/transport-node";
import { z } from "zod";
import { taggedHash } from "#core";
import { checked, count, decodeJson, nonce, publicKey, roundId, VERSION } from "#protocol";
import { FrozenPeerWatch, idOf } from "./broker/frozen-peers.js";
import { type Context, publish } from "./context.js";

const HEARTBEAT_MS = 250;
const PRESUMED_DEAD_MS = 2500;

/** Unsigned: only the coordinators' key can use this subject, and a false one costs at most a needless takeover. */
const heartbeat = z.object({
  version: z.literal(VERSION),
  instance: nonce,
  /** The sender's connection, as the broker knows it. */
  connection: z.string().optional(),
  rounds: z.array(roundId),
  /** The sender's position in the member log. */
  members: count,
  /** A member that the sender has just banned for flooding. */
  banned: publicKey.optional(),
  leaving: z.boolean().optional(),
});
type Heartbeat = z.infer<typeof heartbeat>;

/** The other coordinators of this market, as their heartbeats show them. */
export class Peers {
  private readonly heard = new Map<string, { atMs: number; rounds: string[] }>();
  private readonly timer = setInterval(() => this.beat(), HEARTBEAT_MS);
  private readonly frozenPeers: FrozenPeerWatch;
  private readonly subject: string;
  private readonly subscription: Subscription;
  private readonly context: Context;
  private readonly ownRounds: () => string[];
  private readonly onBan: (member: string) => void;

  constructor(context: Context, ownRounds: () => string[], onBan: (member: string) => void) {
    this.context = context;
    this.ownRounds = ownRounds;
    this.onBan = onBan;
    this.frozenPeers = new FrozenPeerWatch(context, PRESUMED_DEAD_MS / HEARTBEAT_MS);
    this.subject = `${context.subjects.root}.peers`;
    this.subscription = context.connection.subscribe(this.subject, {
      callback: (_, { data }) => {
        try {
          this.hear(checked(heartbeat, decodeJson(data, "A heartbeat"), "heartbeat"));
        } catch (error) {
          context.logger.warn({ err: error }, "ignored a heartbeat");
        }
      },
    });
  }

  beat(news: Pick<Heartbeat, "banned" | "leaving"> = {}): void {
    const { instance, connection, members } = this.context;
    const message: Heartbeat = {
      version: VERSION,
      instance,
      connection: idOf(connection),
      rounds: this.ownRounds(),
      members: members.position,
      ...news,
    };
    publish(this.context, this.subject, message);
  }

  /** The rounds that living peers say they run. */
  rounds(): Set<string> {
    for (const [instance, { atMs }] of this.heard) {
      if (performance.now() - atMs > PRESUMED_DEAD_MS) this.heard.delete(instance);
    }
    return new Set([...this.heard.values()].flatMap(({ rounds }) => rounds));
  }

  /** Rendezvous hashing: peers that see each other agree on who takes a round up, and share the rounds evenly. */
  fallsToUs(round: string): boolean {
    const ours = taggedHash("rota", round, this.context.instance);
    return [...this.heard.keys()].every((instance) => taggedHash("rota", round, instance) < ours);
  }

  leave(): void {
    clearInterval(this.timer);
    this.subscription.unsubscribe();
    this.beat({ leaving: true });
  }

  private hear({ instance, connection, rounds, members, banned, leaving }: Heartbeat): void {
    this.frozenPeers.hear(instance, connection);
    if (instance === this.context.instance) return;
    if (leaving) this.heard.delete(instance);
    else this.heard.set(instance, { atMs: performance.now(), rounds });
    if (banned) this.onBan(banned);
    if (members > this.context.members.position) this.context.members.refresh().catch(() => {});
  }
}
