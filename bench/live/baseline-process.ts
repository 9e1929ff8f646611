import { connectToBroker } from "../../packages/protocol/src/connection.js";
import { readKeyFile } from "../../packages/protocol/src/files.js";
import type { Announcement } from "../../packages/protocol/src/messages.js";
import { Signer } from "../../packages/protocol/src/signing.js";
import { bareCoordinator } from "./baseline.js";
import { serveMethods } from "./remote.js";

async function create({ servers, keyFile }: { servers: string; keyFile: string }) {
  const key = await readKeyFile(keyFile);
  const connection = await connectToBroker({ servers }, key);
  const signer = new Signer(key, key.publicKey);
  return {
    run: (template: Announcement, bought: number) => bareCoordinator(connection, signer, template, bought),
  };
}

export type BaselineApi = Awaited<ReturnType<typeof create>>;
serveMethods(create);
