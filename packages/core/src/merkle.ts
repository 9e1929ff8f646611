// Merkle trees with the hashing of RFC 6962, section 2.1. Hashes are in hex.
import { sha256 } from "./hash.js";
import { atOnce, mapInTurns, type Pausable } from "./turns.js";

export const leafHash = (leaf: string): string => sha256(`\x00${leaf}`);

const nodeHash = (left: string, right: string): string => sha256(Buffer.from(`01${left}${right}`, "hex"));

export class MerkleTree {
  readonly size: number;
  /** From the leaves up. A last node with no sibling moves up unchanged, which gives the RFC's shape. */
  private readonly layers: (readonly string[])[];

  constructor(leafHashes: readonly string[]) {
    this.size = leafHashes.length;
    this.layers = [leafHashes];
  }

  /** Hashes the layers that are missing, which `root` and `proof` would otherwise do at once. */
  *grow(): Pausable<this> {
    const { layers } = this;
    for (let height = layers.length - 1; layers[height]!.length > 1; height++) {
      const layer = layers[height]!;
      layers[height + 1] = yield* mapInTurns(Array(Math.ceil(layer.length / 2)).keys(), (at) => {
        const [left, right] = [layer[2 * at]!, layer[2 * at + 1]];
        return right === undefined ? left : nodeHash(left, right);
      });
    }
    return this;
  }

  get root(): string {
    return atOnce(this.grow()).layers.at(-1)![0] ?? sha256("");
  }

  /** The siblings on the way from a leaf to the root. */
  proof(index: number): string[] {
    return atOnce(this.grow())
      .layers.map((layer, height) => layer[(index >> height) ^ 1])
      .filter((sibling) => sibling !== undefined);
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
