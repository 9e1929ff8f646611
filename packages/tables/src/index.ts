// `#tables`: reading data and bids.
export { type AuctionFile, readAuctionFile } from "./auction-file.js";
export { type Reading, readColumn } from "./column.js";
export { readDictionary } from "./dictionary-file.js";
export { readJsonFile } from "./json-file.js";
export { openTextFile } from "./text-file.js";
