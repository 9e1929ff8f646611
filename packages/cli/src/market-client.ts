import { existsSync } from "node:fs";
import { type ClientOptions, connectOperator, type OperatorClient } from "#client";
import { invalidInput } from "#core";
import { locateMarket, marketPaths } from "./market-settings.js";
import type { ClientFlags } from "./program/options.js";

export async function clientOptionsFrom(flags: ClientFlags): Promise<ClientOptions> {
  const { folder, ...market } = await locateMarket(flags);
  const keyFile = flags.key ?? marketPaths(folder).operatorKey;
  if (flags.key === undefined && !existsSync(keyFile))
    throw invalidInput('Name your private key with --key. "noisebid keygen" makes one.');
  return { ...market, keyFile, timeoutMs: flags.timeout };
}

/** One client serves analysts and the operator: the coordinator decides what each key may do. */
export async function withClient(
  flags: ClientFlags,
  use: (client: OperatorClient) => Promise<void>,
): Promise<void> {
  const client = await connectOperator(await clientOptionsFrom(flags));
  await use(client).finally(client.close);
}
