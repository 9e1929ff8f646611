import { randomBytes } from "node:crypto";
import { sha256 } from "@noble/hashes/sha2.js";

export const toHex = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");

/** What is hashed or signed: a domain tag, then the fields, one to a line. Only the last may hold a line break. */
export const tagged = (purpose: string, ...fields: string[]): Uint8Array =>
  Buffer.from(`noisebid/1/${purpose}\n${fields.join("\n")}`);

export const taggedHash = (purpose: string, ...fields: string[]): string =>
  toHex(sha256(tagged(purpose, ...fields)));

export const randomHex = (bytes: number): string => randomBytes(bytes).toString("hex");
