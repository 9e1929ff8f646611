// Ed25519 keys, written as NATS nkeys: the text has a checksum, is safe in a subject, and logs in to the broker.
import { createPrivateKey, createPublicKey, type KeyObject, randomBytes, sign, verify } from "node:crypto";
import { Prefix } from "@nats-io/nkeys";
import { Codec } from "@nats-io/nkeys/lib/codec.js";
import { hkdf } from "@noble/hashes/hkdf.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { tagged } from "#core";

const PKCS8_HEADER = Buffer.from("302e020100300506032b657004220420", "hex");
const KEY_BYTES = 32;
const ascii = (bytes: Uint8Array): string => Buffer.from(bytes).toString("ascii");

export class SigningKey {
  readonly publicKey: string;
  // Private names keep the secret out of logs and JSON.
  readonly #secret: Uint8Array;
  readonly #key: KeyObject;

  private constructor(secret: Uint8Array, role: Prefix) {
    this.#secret = secret;
    this.#key = createPrivateKey({
      key: Buffer.concat([PKCS8_HEADER, secret]),
      format: "der",
      type: "pkcs8",
    });
    const { x } = createPublicKey(this.#key).export({ format: "jwk" });
    this.publicKey = ascii(Codec.encode(role, Buffer.from(x!, "base64url")));
  }

  static generate(): SigningKey {
    return new SigningKey(randomBytes(KEY_BYTES), Prefix.User);
  }

  static fromSecretText(text: string): SigningKey {
    return new SigningKey(Codec.decodeSeed(Buffer.from(text)).buf, Prefix.User);
  }

  revealSecretText(): string {
    return ascii(Codec.encodeSeed(Prefix.User, this.#secret));
  }

  sign(bytes: Uint8Array): string {
    return sign(null, bytes, this.#key).toString("base64url");
  }

  /** A secret that every holder of this key can compute, so it never has to be stored or sent. */
  deriveSecret(purpose: string, ...fields: string[]): Uint8Array {
    return hkdf(sha256, this.#secret, undefined, tagged(purpose, ...fields), KEY_BYTES);
  }

  deriveKey(purpose: string, role: "user" | "account"): SigningKey {
    return new SigningKey(this.deriveSecret(purpose), role === "user" ? Prefix.User : Prefix.Account);
  }
}

function publicKeyBytes(text: string): Uint8Array | null {
  try {
    return /^U[A-Z2-7]{55}$/.test(text) ? Codec.decode(Prefix.User, Buffer.from(text)) : null;
  } catch {
    return null;
  }
}

export const isPublicKey = (text: string): boolean => publicKeyBytes(text) !== null;

const MAX_CACHED_KEYS = 20_000;
const importedKeys = new Map<string, KeyObject>();

function importKey(publicKey: string): KeyObject | null {
  const known = importedKeys.get(publicKey);
  if (known) return known;
  const raw = publicKeyBytes(publicKey);
  if (raw === null) return null;
  const key = createPublicKey({
    key: { kty: "OKP", crv: "Ed25519", x: Buffer.from(raw).toString("base64url") },
    format: "jwk",
  });
  if (importedKeys.size >= MAX_CACHED_KEYS) importedKeys.clear();
  importedKeys.set(publicKey, key);
  return key;
}

export function verifySignature(publicKey: string, bytes: Uint8Array, signature: string): boolean {
  const key = importKey(publicKey);
  return key !== null && verify(null, bytes, key, Buffer.from(signature, "base64url"));
}

/** The same on Node's thread pool. A check that fails to run counts as a wrong signature. */
export function verifySignatureInPool(
  publicKey: string,
  bytes: Uint8Array,
  signature: string,
): Promise<boolean> {
  const key = importKey(publicKey);
  return new Promise((resolve) => {
    if (key === null) resolve(false);
    else
      verify(null, bytes, key, Buffer.from(signature, "base64url"), (error, isRight) =>
        resolve(!error && isRight),
      );
  });
}
