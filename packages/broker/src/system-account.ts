// What a coordinator may ask of the broker's system account: to list connections, and to close them.
import type { NatsConnection } from "@nats-io/transport-node";
import { z } from "zod";
import type { SigningKey } from "#protocol";
import { type BrokerOptions, connectToBroker } from "#transport";
import { closeConnectionOn, evictor, FIND_CONNECTIONS } from "./identities.js";

/** Nobody knows how many nodes will answer, so a search is given this long. */
const SEARCH_MS = 1000;

const nodeReport = z.object({
  server: z.object({ id: z.string(), name: z.string(), ver: z.string() }),
  data: z.object({
    connections: z.array(z.object({ cid: z.number(), subscriptions_list: z.array(z.string()).default([]) })),
  }),
});
export type NodeReport = z.infer<typeof nodeReport>;

export class SystemAccount {
  private readonly connection: NatsConnection;

  private constructor(connection: NatsConnection) {
    this.connection = connection;
  }

  /** Logs in for the length of `work`. */
  static async use<T>(
    broker: BrokerOptions,
    coordinator: SigningKey,
    work: (account: SystemAccount) => Promise<T>,
  ): Promise<T> {
    const connection = await connectToBroker(broker, evictor(coordinator), { reconnect: false });
    return work(new SystemAccount(connection)).finally(() => connection.close());
  }

  /** Every node in reach, as it answers, with the connections that it has for one key. */
  async *search(key: string): AsyncGenerator<NodeReport> {
    const query = JSON.stringify({ auth: true, subscriptions: true, user: key });
    const answers = await this.connection.requestMany(FIND_CONNECTIONS, query, { maxWait: SEARCH_MS });
    for await (const answer of answers) yield nodeReport.parse(answer.json());
  }

  async closeConnection(serverId: string, cid: number): Promise<void> {
    await this.connection.request(closeConnectionOn(serverId), JSON.stringify({ cid }));
  }
}
