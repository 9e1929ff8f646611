// The inner modules that hyparquet publishes. They may change in a minor version, so package.json allows only patches.
// biome-ignore-all lint/style/noRestrictedImports: these paths are the library's exports, not a package of ours
export { parquetHeader } from "hyparquet/src/column.js";
export { parseFloat16 } from "hyparquet/src/convert.js";
export { decompressPage, readDataPage } from "hyparquet/src/datapage.js";
export { readRleBitPackedHybrid } from "hyparquet/src/encoding.js";
export type { ColumnDecoder, DataReader } from "hyparquet/src/types.js";
