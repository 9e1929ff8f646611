import { getHeapStatistics } from "node:v8";
import { DataError } from "#core";

/** The heap's limit counts the young generation, where nothing large can stay. */
const YOUNG_BYTES = 48 * 2 ** 20;
const USABLE_SHARE = 0.9;

/** For input that must be held whole. Node cannot recover from a full heap, so the need is reckoned beforehand. */
export class HeapAllowance {
  private leftBytes: number;
  private readonly path: string;

  constructor(path: string) {
    const { heap_size_limit: limit, used_heap_size: used } = getHeapStatistics();
    this.leftBytes = Math.max(2 ** 20, USABLE_SHARE * (limit - YOUNG_BYTES - used));
    this.path = path;
  }

  take(bytes: number): void {
    this.leftBytes -= bytes;
    if (this.leftBytes >= 0) return;
    const cause =
      "this is too large for the memory that Node may use. Allow more, as with NODE_OPTIONS=--max-old-space-size=8192.";
    throw new DataError(this.path, null, cause);
  }
}
