import { randomFillSync } from "node:crypto";

/** Uniform 32-bit words. Noise always comes from `secureRandom`; tests pass a seeded source. */
export interface RandomWords {
  uint32(): number;
}

const pool = new Uint32Array(1024);
let unread = 0;

export const secureRandom: RandomWords = {
  uint32() {
    if (unread === 0) unread = randomFillSync(pool).length;
    const word = pool[--unread]!;
    // Spent words would let a memory dump strip the noise from an answer.
    pool[unread] = 0;
    return word;
  },
};

const WORD = 1n << 32n;

/** Exactly uniform on 0 … limit − 1: draws whole words, and rejects the uneven remainder. */
export function sampleUniformBelow(limit: bigint, random: RandomWords): bigint {
  if (limit <= 0n) throw new RangeError("limit must be positive");
  for (;;) {
    let span = WORD;
    let value = BigInt(random.uint32());
    for (; span < limit; span <<= 32n) value = (value << 32n) | BigInt(random.uint32());
    if (value < span - (span % limit)) return value % limit;
  }
}
