import { readFile } from "node:fs/promises";
import { fileError, messageOf, NoisebidError } from "#core";
import { createFile } from "#system";
import { SigningKey } from "./keys.js";

export const writeKeyFile = (path: string, key: SigningKey): Promise<void> =>
  createFile(path, `${key.revealSecretText()}\n`, 0o600);

export async function createKeyFile(path: string): Promise<SigningKey> {
  const key = SigningKey.generate();
  await writeKeyFile(path, key);
  return key;
}

export async function readKeyFile(path: string): Promise<SigningKey> {
  const text = await readFile(path, "utf8").catch((error) => Promise.reject(fileError("read", path, error)));
  try {
    return SigningKey.fromSecretText(text.trim());
  } catch (error) {
    throw new NoisebidError(
      "INVALID_INPUT",
      `${path} is not a private key (${messageOf(error)}). "noisebid keygen" makes one.`,
    );
  }
}
