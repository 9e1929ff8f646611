// Providers in key order, so that the order of arrival changes neither a root nor the draw.
import { MerkleTree, mapInTurns, type Pausable } from "#core";

/** Keys that share this many first characters are sorted together: about one in 128. */
const PREFIX_LENGTH = 3;

/** A round's maps only grow, so what was worked out from one holds for as long as its size does. */
const orders = new WeakMap<object, readonly unknown[]>();
const trees = new WeakMap<object, MerkleTree>();

export function* inKeyOrder<Value>(byKey: ReadonlyMap<string, Value>): Pausable<readonly Value[]> {
  const known = orders.get(byKey);
  if (known?.length === byKey.size) return known as readonly Value[];
  const byPrefix = new Map<string, string[]>();
  yield* mapInTurns(byKey.keys(), (key) => {
    const prefix = key.slice(0, PREFIX_LENGTH);
    return byPrefix.get(prefix)?.push(key) ?? byPrefix.set(prefix, [key]);
  });
  const values: Value[] = [];
  for (const prefix of [...byPrefix.keys()].sort()) {
    for (const key of byPrefix.get(prefix)!.sort()) values.push(byKey.get(key)!);
    yield;
  }
  orders.set(byKey, values);
  return values;
}

export function* treeOver(byKey: ReadonlyMap<string, { leaf: string }>): Pausable<MerkleTree> {
  if (trees.get(byKey)?.size !== byKey.size)
    trees.set(byKey, new MerkleTree((yield* inKeyOrder(byKey)).map(({ leaf }) => leaf)));
  return yield* trees.get(byKey)!.grow();
}
