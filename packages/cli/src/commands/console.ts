import { type RunningConsole, startConsole, startStewardConsole } from "#console";
import { aborted, catchInterruptions } from "../interruption.js";
import { clientOptionsFrom } from "../market-client.js";
import { printJson } from "../output.js";
import type { ClientFlags } from "../program/options.js";

type Flags = ClientFlags & { config?: string; port?: number };

async function start(flags: Flags): Promise<RunningConsole> {
  const { config, port } = flags;
  if (config !== undefined) return startStewardConsole({ config, port });
  return startConsole({ ...(await clientOptionsFrom(flags)), port });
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
