import { SystemAccount } from "#broker";
import type { SigningKey } from "#protocol";
import type { BrokerOptions } from "#transport";

/** Closes every connection of one member. The broker checks a key only when it logs in. */
export const evict = (broker: BrokerOptions, coordinator: SigningKey, member: string): Promise<void> =>
  SystemAccount.use(broker, coordinator, async (account) => {
    for await (const { server, data } of account.search(member))
      await Promise.all(data.connections.map(({ cid }) => account.closeConnection(server.id, cid)));
  });
