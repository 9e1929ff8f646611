// docs/protocol/ is generated here. After a change to a schema, "npm test -- --update" rewrites it.
import { createPublicKey, verify } from "node:crypto";
import { fromPublic } from "@nats-io/nkeys";
import { expect, test } from "vitest";
import { z } from "zod";
import { commitToSeed, drawFrom } from "#core";
import {
  bidLeaf,
  canonicalJson,
  coordinatorMessage,
  digestOf,
  refusal,
  replyBodies,
  request,
  roundEvent,
  Signer,
  SigningKey,
} from "#protocol";

const matchesDoc = (name, value) =>
  expect(`${JSON.stringify(value, null, 1)}\n`).toMatchFileSnapshot(`../docs/protocol/${name}.json`);

test.each([
  ["request", request],
  ["coordinator-message", z.union([...coordinatorMessage.options, refusal])],
  ["reply-bodies", z.object(replyBodies).partial()],
  ["transcript-record", roundEvent],
])("the JSON Schema of %s is current", (name, schema) =>
  matchesDoc(`${name}.schema`, z.toJSONSchema(schema, { io: "input", reused: "ref" })),
);

test("the signing vector is current, and other implementations agree with it", async () => {
  // The secret key of RFC 8032's first test vector, so that it is nobody's real key.
  const secretKey = "SUAJ2YNRTXX72WTAXKCEV5ES5QWMIRCJYVUXWMTJDFYDXLADDSXH6YALCA";
  const key = SigningKey.fromSecretText(secretKey);
  const market = key.deriveKey("example market", "user").publicKey;
  const round = "0123456789abcdef0123456789abcdef";
  const bid = new Signer(key, market).sign("bid", {
    round,
    announcement: "ab".repeat(32),
    costs: [12.5, null, 1e-7, 1e21, 3],
    nonce: "cd".repeat(16),
  });
  const signedText = `noisebid/1/sign/bid\n${canonicalJson(bid, "signature")}`;
  const signature = Buffer.from(bid.signature, "base64url");

  const publicKeyHex = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a";
  const rfcKey = createPublicKey({
    key: { kty: "OKP", crv: "Ed25519", x: Buffer.from(publicKeyHex, "hex").toString("base64url") },
    format: "jwk",
  });
  expect(verify(null, Buffer.from(signedText), rfcKey, signature)).toBe(true);
  expect(fromPublic(key.publicKey).verify(Buffer.from(signedText), signature)).toBe(true);

  const seed = "ef".repeat(32);
  const lottery = {
    seed,
    commitment: commitToSeed(bid, seed),
    bidRoot: bidLeaf(bid),
    draw: drawFrom(bid, seed, bidLeaf(bid)),
  };
  const keys = {
    secretKey,
    secretKeyHex: "9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60",
    publicKey: key.publicKey,
    publicKeyHex,
  };
  await matchesDoc("signing-vector", {
    ...keys,
    bid,
    signedText,
    digest: digestOf(bid),
    leafHash: bidLeaf(bid),
    lottery,
  });
});

test("canonical JSON sorts keys by UTF-16 code unit, even keys that look like numbers", () => {
  const value = JSON.parse(
    '{"b":[1.50,-0,1E30,"\\u00e9\\n"],"10":null,"9":true,"__proto__":{"\\ufb33":1,"\\ud83d\\ude00":2}}',
  );
  expect(canonicalJson(value)).toBe(
    '{"10":null,"9":true,"__proto__":{"😀":2,"\ufb33":1},"b":[1.5,0,1e+30,"é\\n"]}',
  );
});
