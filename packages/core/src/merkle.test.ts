import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { leafHash, MerkleTree, rootFromProof } from "./merkle.js";

const sha256 = (...parts) => createHash("sha256").update(Buffer.concat(parts)).digest();

/** RFC 6962's recursive definition, which shares nothing with the layered one under test. */
function treeHash(leaves) {
  if (leaves.length === 0) return sha256();
  if (leaves.length === 1) return sha256(Buffer.of(0), Buffer.from(leaves[0]));
  const split = 2 ** Math.floor(Math.log2(leaves.length - 1));
  return sha256(Buffer.of(1), treeHash(leaves.slice(0, split)), treeHash(leaves.slice(split)));
}

test("roots follow RFC 6962, and a proof fits only its own leaf and place", () => {
  for (let size = 0; size <= 33; size++) {
    const leaves = Array.from({ length: size }, (_, i) => `leaf ${i} é`);
    const tree = new MerkleTree(leaves.map(leafHash));
    expect(tree.root).toBe(treeHash(leaves).toString("hex"));
    leaves.map(leafHash).forEach((leaf, index) => {
      const proof = tree.proof(index);
      expect(rootFromProof(leaf, index, size, proof)).toBe(tree.root);
      expect(rootFromProof(leafHash("other"), index, size, proof)).not.toBe(tree.root);
      expect(rootFromProof(leaf, index + 1, size, proof)).not.toBe(tree.root);
      expect(rootFromProof(leaf, index, size, [...proof, leaf])).toBeNull();
    });
  }
});
