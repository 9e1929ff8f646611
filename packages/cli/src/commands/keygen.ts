import { createKeyFile } from "#protocol";
import { printJson } from "../output.js";
import type { JsonFlag } from "../program/options.js";

export async function keygen(path: string, flags: JsonFlag): Promise<void> {
  const { publicKey } = await createKeyFile(path);
  if (flags.json) return printJson({ publicKey, keyFile: path });
  console.error(`Keep ${path} secret. Give this public key to the market's operator:`);
  console.log(publicKey);
}
