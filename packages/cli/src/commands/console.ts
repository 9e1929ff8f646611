import { existsSync } from "node:fs";
import { type RunningConsole, startConsole, startStewardConsole } from "#console";
import { invalidInput } from "#core";
import { aborted, catchInterruptions } from "../interruption.js";
import { locateMarket, marketPaths } from "../market-settings.js";
import { printJson } from "../output.js";
import type { ClientFlags } from "../program/options.js";

type Flags = ClientFlags & { config?: string; port?: number };

async function start(flags: Flags): Promise<RunningConsole> {
  const { config, key, port, timeout: timeoutMs } = flags;
  if (config !== undefined) return startStewardConsole({ config, port });
  const { folder, ...market } = await locateMarket(flags);
  const keyFile = key ?? marketPaths(folder).operatorKey;
  if (key === undefined && !existsSync(keyFile))
    throw invalidInput("Name your private key with --key, or a provider's config with --config.");
  return startConsole({ ...market, keyFile, timeoutMs, port });
}

export async function serveConsole(flags: Flags): Promise<void> {
  const { url, close } = await start(flags);
  const interrupted = aborted(catchInterruptions());
  if (flags.json) printJson({ url });
  else {
    console.log(url);
    console.error("Open this address in a browser, and keep it to yourself. Ctrl-C stops the console.");
  }
  await interrupted;
  await close();
}
