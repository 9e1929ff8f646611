import { existsSync } from "node:fs";
import type { OperatorClient } from "#client";
import { connectOperator } from "#client";
import { invalidInput } from "#core";
import { locateMarket, marketPaths } from "./market-settings.js";
import type { ClientFlags } from "./program/options.js";

/** One client serves analysts and the operator: the coordinator decides what each key may do. */
export async function withClient(
  flags: ClientFlags,
  use: (client: OperatorClient) => Promise<void>,
): Promise<void> {
  const { folder, ...market } = await locateMarket(flags);
  const keyFile = flags.key ?? marketPaths(folder).operatorKey;
  if (flags.key === undefined && !existsSync(keyFile))
    throw invalidInput('Name your private key with --key. "noisebid keygen" makes one.');
  const client = await connectOperator({ ...market, keyFile, timeoutMs: flags.timeout });
  await use(client).finally(client.close);
}
