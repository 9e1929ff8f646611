// The broker hands a frozen coordinator its share of logins and requests until its pings run out, over a minute later.
// So its peers close its connection. If it wakes, it reconnects as after any outage.
import type { NatsConnection } from "@nats-io/transport-node";
import { type NodeReport, SystemAccount } from "#broker";
import { messageOf } from "#core";
import { brokerOf } from "#transport";
import type { Context } from "../context.js";
import { LOGINS } from "./logins.js";

const connectionId = (serverId: string, cid: number): string => `${serverId}/${cid}`;

export const idOf = ({ info }: NatsConnection): string | undefined =>
  info && connectionId(info.server_id, info.client_id);

/**
 * Time is counted in our own heartbeats, as the broker returns them. They stop while we are paused or cut off, so a
 * fault of ours is not blamed on a peer.
 */
export class FrozenPeerWatch {
  private beats = 0;
  /** A peer may have frozen before we started, so the first search needs no cause. */
  private searchAtBeat: number;
  private readonly living = new Map<string, { connection: string | undefined; atBeat: number }>();
  private readonly context: Context;
  private readonly silentBeats: number;

  constructor(context: Context, silentBeats: number) {
    this.context = context;
    this.silentBeats = silentBeats;
    this.searchAtBeat = silentBeats;
  }

  /** Takes every heartbeat, ours too. */
  hear(instance: string, connection: string | undefined): void {
    this.living.set(instance, { connection, atBeat: this.beats });
    if (instance !== this.context.instance) return;
    this.beats++;
    for (const [peer, { atBeat }] of this.living) {
      if (this.beats - atBeat <= this.silentBeats) continue;
      this.living.delete(peer);
      this.searchAtBeat = this.beats;
    }
    if (this.beats !== this.searchAtBeat) return;
    this.disconnectFrozen().catch((error: unknown) => {
      this.context.logger.warn({ cause: messageOf(error) }, "could not look for frozen coordinators");
      this.searchAtBeat = this.beats + this.silentBeats;
    });
  }

  private disconnectFrozen(): Promise<void> {
    const { connection, signer, logger } = this.context;
    return SystemAccount.use(brokerOf(connection), signer.key, async (account) => {
      // Judged only when the search has ended, by when a peer that had just connected has been heard.
      const nodes: NodeReport[] = [];
      for await (const node of account.search(signer.market)) nodes.push(node);
      const spared = [...this.living.values()].map((peer) => peer.connection);
      // A peer of an earlier release does not say which connection is its own.
      if (spared.includes(undefined)) return;
      for (const { server, data } of nodes) {
        for (const { cid, subscriptions_list } of data.connections) {
          const id = connectionId(server.id, cid);
          if (spared.includes(id) || !subscriptions_list.includes(LOGINS)) continue;
          await account.closeConnection(server.id, cid);
          logger.warn({ connection: id }, "disconnected a frozen coordinator");
        }
      }
    });
  }
}
