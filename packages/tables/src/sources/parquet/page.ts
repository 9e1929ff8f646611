import { brotliDecompressSync, crc32, gunzipSync } from "node:zlib";
import type {
  CompressionCodec,
  Compressors,
  DecodedArray,
  Encoding,
  PageHeader,
  SchemaElement,
} from "hyparquet";
import { compressors, decompressZstd } from "hyparquet-compressors";
import { assert } from "#core";
import type { Cell } from "../source.js";
import type { ColumnDecoder, DataReader } from "./hyparquet-parts.js";
import { decompressPage, readDataPage, readRleBitPackedHybrid } from "./hyparquet-parts.js";
import type { ToCell } from "./values.js";

/** A column with one value, or none, for each row. */
export interface FlatColumn {
  element: SchemaElement;
  /** The definition level of a value that is present: how many steps of its path are optional. */
  presentLevel: number;
  toCell: ToCell;
}

/** None of these gives more than the page's header declares, whatever the bytes say. */
const CODECS: Compressors = {
  ...compressors,
  GZIP: (bytes, maxOutputLength) => gunzipSync(bytes, { maxOutputLength }),
  BROTLI: (bytes, maxOutputLength) => brotliDecompressSync(bytes, { maxOutputLength }),
  ZSTD: (bytes, length) => decompressZstd(bytes, new Uint8Array(length)),
};

export const readerOf = (bytes: Uint8Array): DataReader => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

const unpack = (bytes: Uint8Array, length: number, codec: CompressionCodec): Uint8Array =>
  length === 0 ? bytes.subarray(0, 0) : decompressPage(bytes, length, codec, CODECS);

/** Into a typed array, which a damaged run length cannot make grow. */
function readRuns(reader: DataReader, bitWidth: number, count: number, byteLength?: number): Int32Array {
  const values = new Int32Array(count);
  if (bitWidth > 0) readRleBitPackedHybrid(reader, bitWidth, values, byteLength);
  return values;
}

/** Decodes the pages of one column in one row group, in order. It throws if a page is damaged. */
export class PageDecoder {
  readonly #column: FlatColumn;
  readonly #codec: CompressionCodec;
  #dictionary: Cell[] = [];

  constructor(column: FlatColumn, codec: CompressionCodec) {
    this.#column = column;
    this.#codec = codec;
  }

  /** A cell for each row that the page covers. */
  decode(header: PageHeader, packed: Uint8Array): Cell[] {
    assert(header.crc === undefined || header.crc >>> 0 === crc32(packed), "a page matches its checksum");
    const { dictionary_page_header: dictionary, data_page_header: v1, data_page_header_v2: v2 } = header;
    const length = header.uncompressed_page_size;
    if (dictionary)
      this.#dictionary = this.#values(unpack(packed, length, this.#codec), "PLAIN", dictionary.num_values);
    const page = v1 ?? v2;
    if (!page) return [];

    // Version 1 packs the levels with the values, and version 2 leaves them unpacked in front.
    const { presentLevel } = this.#column;
    const bytes = v2 ? packed : unpack(packed, length, this.#codec);
    const reader = readerOf(bytes);
    reader.offset = v2?.repetition_levels_byte_length ?? 0;
    const levels = readRuns(
      reader,
      32 - Math.clz32(presentLevel),
      page.num_values,
      v2?.definition_levels_byte_length,
    );
    const rest = bytes.subarray(reader.offset);
    const stored = v2?.is_compressed ? unpack(rest, length - reader.offset, this.#codec) : rest;

    let present = 0;
    for (let row = 0; row < levels.length; row++) if (levels[row] === presentLevel) present++;
    const values = this.#values(stored, page.encoding, present);
    if (present === levels.length) return values;
    const cells = new Array<Cell>(levels.length);
    for (let row = 0, next = 0; row < levels.length; row++)
      cells[row] = levels[row] === presentLevel ? values[next++]! : null;
    return cells;
  }

  #values(bytes: Uint8Array, encoding: Encoding, count: number): Cell[] {
    if (count === 0) return [];
    const { element } = this.#column;
    let { toCell } = this.#column;
    let stored: DecodedArray;
    if (encoding.endsWith("_DICTIONARY")) {
      stored = readRuns(readerOf(bytes.subarray(1)), bytes[0]!, count, bytes.length - 1);
      toCell = (index: number) => this.#dictionary[index]!;
    } else if (encoding === "RLE") {
      stored = readRuns(readerOf(bytes), 1, count);
      toCell = Boolean;
    } else {
      // With no path, the library looks for no levels.
      const decoder = { type: element.type, element, schemaPath: [] } as unknown as ColumnDecoder;
      const levels = { definition_level_encoding: "RLE", repetition_level_encoding: "RLE" } as const;
      stored = readDataPage(bytes, { num_values: count, encoding, ...levels }, decoder).dataPage;
    }
    const cells = new Array<Cell>(count);
    for (let at = 0; at < count; at++) {
      cells[at] = toCell(stored[at] as never);
      assert(cells[at] !== undefined, "an index lies within the dictionary");
    }
    return cells;
  }
}
