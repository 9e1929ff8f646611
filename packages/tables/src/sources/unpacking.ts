import { DataError } from "#core";

const ALWAYS_ALLOWED_BYTES = 64 * 2 ** 20;
const MAX_RATIO = 200;

/** Real tables pack to between a half and a fiftieth of their size. */
export function refuseIfSwollen(path: string, packedBytes: number, unpackedBytes: number): void {
  if (unpackedBytes <= Math.max(ALWAYS_ALLOWED_BYTES, MAX_RATIO * packedBytes)) return;
  throw new DataError(
    path,
    null,
    `this unpacks to more than ${MAX_RATIO} times its size. If you trust it, save it as a plain CSV and use that file.`,
  );
}
