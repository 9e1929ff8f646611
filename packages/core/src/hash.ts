import { hash, randomBytes } from "node:crypto";

export const toHex = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");

/** In hex. Text is hashed as UTF-8. */
export const sha256 = (data: string | Uint8Array): string => hash("sha256", data);

/** What is hashed or signed: a domain tag, then the fields, one to a line. Only the last may hold a line break. */
const taggedText = (purpose: string, fields: string[]): string =>
  `noisebid/1/${purpose}\n${fields.join("\n")}`;

export const tagged = (purpose: string, ...fields: string[]): Uint8Array =>
  Buffer.from(taggedText(purpose, fields));

export const taggedHash = (purpose: string, ...fields: string[]): string =>
  sha256(taggedText(purpose, fields));

export const randomHex = (bytes: number): string => randomBytes(bytes).toString("hex");
