import { gunzipSync } from "node:zlib";

const BLOCK = 512;

/** Enough of tar for an archive whose hash has been checked. */
function tarEntry(archive: Buffer, name: string): Buffer | undefined {
  for (let at = 0; at < archive.length; ) {
    const size = Number.parseInt(archive.toString("ascii", at + 124, at + 135), 8);
    if (archive.toString("ascii", at, at + 100).startsWith(`${name}\0`))
      return archive.subarray(at + BLOCK, at + BLOCK + size);
    at += BLOCK + Math.ceil(size / BLOCK) * BLOCK;
  }
  return undefined;
}

/** One file of an archive. Nothing else is unpacked, so no name in it reaches the disk. */
export async function entryOf(archive: Buffer, format: "zip" | "tar.gz", name: string): Promise<Uint8Array> {
  const entry =
    format === "zip"
      ? (await import("fflate")).unzipSync(archive, { filter: (file) => file.name === name })[name]
      : tarEntry(gunzipSync(archive), name);
  if (entry === undefined) throw new Error(`its archive holds no ${name}`);
  return entry;
}
