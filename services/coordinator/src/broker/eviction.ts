import { z } from "zod";
import { closeConnectionOn, evictor, FIND_CONNECTIONS } from "#broker";
import type { SigningKey } from "#protocol";
import type { BrokerOptions } from "#transport";
import { connectToBroker } from "#transport";

/** Nobody knows how many servers will answer, so the search is given this long. */
const SEARCH_MS = 1000;

const connectionList = z.object({
  server: z.object({ id: z.string() }),
  data: z.object({ connections: z.array(z.object({ cid: z.number() })) }),
});

/** Closes every connection of one member. The broker checks a key only when it logs in. */
export async function evict(broker: BrokerOptions, coordinator: SigningKey, member: string): Promise<void> {
  const connection = await connectToBroker(broker, evictor(coordinator), { reconnect: false });
  try {
    const query = JSON.stringify({ auth: true, user: member });
    for await (const answer of await connection.requestMany(FIND_CONNECTIONS, query, {
      maxWait: SEARCH_MS,
    })) {
      const { server, data } = connectionList.parse(answer.json());
      await Promise.all(
        data.connections.map(({ cid }) =>
          connection.request(closeConnectionOn(server.id), JSON.stringify({ cid })),
        ),
      );
    }
  } finally {
    await connection.close();
  }
}
