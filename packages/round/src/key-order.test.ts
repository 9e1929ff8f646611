import fc from "fast-check";
import { expect, test } from "vitest";
import { atOnce, leafHash, MerkleTree } from "#core";
import { inKeyOrder, treeOver } from "./key-order.js";

test("the order and the root are those of a plain sort, however often the map has grown", () => {
  const keys = fc.uniqueArray(fc.string({ unit: fc.constantFrom(..."U2A7Z"), maxLength: 5 }), {
    maxLength: 30,
  });
  fc.assert(
    fc.property(keys, (arrivals) => {
      const byKey = new Map();
      for (const key of arrivals) {
        byKey.set(key, { key, leaf: leafHash(key) });
        const sorted = [...byKey.keys()].sort();
        expect(atOnce(inKeyOrder(byKey)).map((value) => value.key)).toEqual(sorted);
        expect(atOnce(treeOver(byKey)).root).toBe(new MerkleTree(sorted.map(leafHash)).root);
      }
    }),
    { seed: 1 },
  );
});
