// Merkle trees with the hashing of RFC 6962, section 2.1. Hashes are in hex.
import { sha256 } from "@noble/hashes/sha2.js";
import { toHex } from "./hash.js";

export const leafHash = (leaf: string): string => toHex(sha256(Buffer.from(`\x00${leaf}`)));

const nodeHash = (left: string, right: string): string =>
  toHex(sha256(Buffer.from(`01${left}${right}`, "hex")));

export class MerkleTree {
  /** From the leaves up. A last node with no sibling moves up unchanged, which gives the RFC's shape. */
  private readonly layers: (readonly string[])[];

  constructor(leafHashes: readonly string[]) {
    this.layers = [leafHashes];
    for (let layer = leafHashes; layer.length > 1; ) {
      const parents: string[] = [];
      for (let at = 0; at < layer.length; at += 2) {
        parents.push(at + 1 < layer.length ? nodeHash(layer[at]!, layer[at + 1]!) : layer[at]!);
      }
      this.layers.push(parents);
      layer = parents;
    }
  }

  get root(): string {
    return this.layers.at(-1)![0] ?? toHex(sha256(new Uint8Array()));
  }

  /** The siblings on the way from a leaf to the root. */
  proof(index: number): string[] {
    return this.layers.flatMap((layer, height) => layer[(index >> height) ^ 1] ?? []);
  }
}

/** The root that a proof leads to, or `null` if it does not fit a tree of that size. */
export function rootFromProof(
  leaf: string,
  index: number,
  size: number,
  proof: readonly string[],
): string | null {
  if (index >= size) return null;
  let hash = leaf;
  let used = 0;
  for (let at = index, width = size; width > 1; at >>= 1, width = (width + 1) >> 1) {
    if ((at ^ 1) >= width) continue;
    const sibling = proof[used++];
    if (sibling === undefined) return null;
    hash = at & 1 ? nodeHash(sibling, hash) : nodeHash(hash, sibling);
  }
  return used === proof.length ? hash : null;
}
