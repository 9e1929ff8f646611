import { readFileSync } from "node:fs";
import { SigningKey } from "#protocol";
import { ROOT } from "./cli.js";

const { secretKey } = JSON.parse(readFileSync(`${ROOT}docs/protocol/signing-vector.json`, "utf8"));

/** The keys of the stored samples. They come from a published test key, so no secret is committed. */
export const sampleKey = (role) => SigningKey.fromSecretText(secretKey).deriveKey(`sample ${role}`, "user");
