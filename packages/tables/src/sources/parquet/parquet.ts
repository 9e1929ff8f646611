// Page by page, since the library's own reader holds a whole row group, and a file may be just one.
import { type FileHandle, open } from "node:fs/promises";
import {
  type ColumnChunk,
  parquetMetadataAsync,
  parquetSchema,
  type RowGroup,
  type SchemaTree,
} from "hyparquet";
import { assert, DataError, NoisebidError } from "#core";
import type { Cell, Grid, Place } from "../source.js";
import { refuseIfSwollen } from "../unpacking.js";
import { parquetHeader } from "./hyparquet-parts.js";
import { type FlatColumn, PageDecoder, readerOf } from "./page.js";
import { converterFor } from "./values.js";

const MAX_PAGE_MIB = 128;
const MAX_PAGE_VALUES = 2 ** 24;
const MAX_HEADER_BYTES = 64 * 1024;
const CELLS_PER_BATCH = 8192;
/** Stands for each value of a list or a map, so that whoever asks for its numbers is told why there are none. */
const LIST = "(a list)";

interface Column {
  path: string[];
  /** Null for a list or a map. */
  flat: FlatColumn | null;
}

/** A struct's fields are columns of their own. */
function columnsUnder(parent: SchemaTree, parentLevel = 0): Column[] {
  return parent.children.flatMap((node) => {
    const { element, children, path } = node;
    if ([node, ...children].some((each) => each.element.repetition_type === "REPEATED"))
      return [{ path, flat: null }];
    const presentLevel = parentLevel + (element.repetition_type === "REQUIRED" ? 0 : 1);
    if (children.length > 0) return columnsUnder(node, presentLevel);
    return [{ path, flat: { element, presentLevel, toCell: converterFor(element) } }];
  });
}

class ParquetFile {
  readonly #place: Place;
  readonly #handle: FileHandle;
  #size = 0;
  #unpackedBytes = 0;

  constructor(place: Place, handle: FileHandle) {
    this.#place = place;
    this.#handle = handle;
  }

  async grid(): Promise<Grid> {
    try {
      this.#size = (await this.#handle.stat()).size;
      if (Buffer.from(await this.#read(0, 4)).toString() === "PARE") throw this.#encrypted();
      const slice = async (start: number, end = this.#size) => (await this.#read(start, end - start)).buffer;
      const metadata = await parquetMetadataAsync({ byteLength: this.#size, slice }, { geoparquet: false });
      const groups = metadata.row_groups;
      // A few bytes can stand for millions of equal rows.
      const rowCount = groups.reduce((sum, group) => sum + Number(group.num_rows), 0);
      refuseIfSwollen(this.#place.path, this.#size, rowCount);
      const all = columnsUnder(parquetSchema(metadata));
      return {
        format: "Parquet",
        names: all.map(({ path }) => path.join(".")),
        rows: (columns) => this.#rows(groups, columns?.map((at) => all[at]!) ?? all),
        close: () => this.#handle.close(),
      };
    } catch (error) {
      await this.#handle.close();
      throw this.#explain(error);
    }
  }

  async *#rows(groups: RowGroup[], columns: Column[]): AsyncGenerator<Cell[][]> {
    const width = columns.length;
    try {
      for (const group of groups) {
        const feeds = columns.map((column) => ({
          pages: this.#pages(group, column),
          cells: [] as Cell[],
          at: 0,
        }));
        for (let left = Number(group.num_rows); left > 0; ) {
          this.#place.signal?.throwIfAborted();
          // The columns' pages end at different rows.
          let count = Math.min(left, Math.ceil(CELLS_PER_BATCH / (width || 1)));
          for (const feed of feeds) {
            while (feed.at === feed.cells.length)
              Object.assign(feed, { cells: (await feed.pages.next()).value, at: 0 });
            count = Math.min(count, feed.cells.length - feed.at);
          }
          yield takeRows(feeds, count);
          left -= count;
        }
      }
    } catch (error) {
      throw this.#explain(error);
    }
  }

  /** It throws if it is asked for a page past the column's last. */
  async *#pages(group: RowGroup, { path, flat }: Column): AsyncGenerator<Cell[], never> {
    while (!flat) yield new Array(CELLS_PER_BATCH).fill(LIST);
    const isThis = (chunk: ColumnChunk) => chunk.meta_data?.path_in_schema.join("\0") === path.join("\0");
    const chunk = group.columns.find(isThis);
    if (chunk?.crypto_metadata) throw this.#encrypted();
    assert(chunk?.meta_data, "a row group has every column");
    const { codec, dictionary_page_offset, data_page_offset, total_compressed_size } = chunk.meta_data;
    if (codec === "LZO")
      throw this.#refusal("this is packed with LZO. Write it again with Snappy or Zstandard.");

    const decoder = new PageDecoder(flat, codec);
    let at = Number(dictionary_page_offset || data_page_offset);
    for (const end = at + Number(total_compressed_size); ; ) {
      const ahead = await this.#read(at, Math.min(MAX_HEADER_BYTES, end - at));
      const reader = readerOf(ahead);
      const header = parquetHeader(reader);
      const { compressed_page_size: packedBytes, uncompressed_page_size: bytes } = header;
      const count = (header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header)
        ?.num_values;
      assert(packedBytes >= 0 && bytes >= 0, "a page has a size");
      if (Math.max(packedBytes, bytes) > MAX_PAGE_MIB * 2 ** 20 || (count ?? 0) > MAX_PAGE_VALUES)
        throw this.#refusal(
          `a page holds more than ${MAX_PAGE_MIB} MiB or ${MAX_PAGE_VALUES.toLocaleString("en-US")} values. Write the file again with smaller row groups.`,
        );
      this.#unpackedBytes += bytes;
      refuseIfSwollen(this.#place.path, this.#size, this.#unpackedBytes);
      yield decoder.decode(header, await this.#read(at + reader.offset, packedBytes));
      at += reader.offset + packedBytes;
    }
  }

  async #read(position: number, length: number): Promise<Uint8Array<ArrayBuffer>> {
    assert(position >= 0 && position + length <= this.#size, "a part lies within the file");
    const { buffer, bytesRead } = await this.#handle.read(new Uint8Array(length), 0, length, position);
    assert(bytesRead === length, "the file keeps its length");
    return buffer;
  }

  #refusal(cause: string): DataError {
    return new DataError(this.#place.path, null, cause);
  }

  #encrypted(): DataError {
    return this.#refusal("this Parquet file is encrypted. Write a copy without encryption.");
  }

  /** The library's own words can quote the bytes. */
  #explain(error: unknown): NoisebidError {
    this.#place.signal?.throwIfAborted();
    if (error instanceof NoisebidError) return error;
    return this.#refusal("this Parquet file is damaged or cut short. Copy or write it again.");
  }
}

function takeRows(feeds: { cells: Cell[]; at: number }[], count: number): Cell[][] {
  const rows = new Array<Cell[]>(count);
  for (let row = 0; row < count; row++) rows[row] = new Array(feeds.length);
  for (const [column, feed] of feeds.entries())
    for (let row = 0; row < count; row++) rows[row]![column] = feed.cells[feed.at++] as Cell;
  return rows;
}

export const openParquet = async (place: Place): Promise<Grid> =>
  new ParquetFile(place, await open(place.path)).grid();
