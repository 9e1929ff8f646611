// R writes a name before each row, and no heading for it. A decimal comma or a final delimiter can look the same.
import { foldName } from "#core";
import type { TextRow } from "../text/row-splitter.js";

const KEY_HEADING =
  /^(|#|nr|no\.?|n|index|row|record|case|patient|subject|person|participant|name|key)$|(^|[ .]|[a-z])id$/;
/** So many rows numbered 1, 2, 3 are no chance. */
const CONVINCING_ROWS = 10;

/** Whether rows that all have one more cell than the header start with a name. */
export function haveRowNames(header: TextRow, rows: TextRow[], delimiter: string): boolean | "in doubt" {
  const width = header.cells.length;
  const isLonger = ({ cells }: TextRow): boolean => cells.length === width + 1;
  if (rows.length === 0 || !rows.every(isLonger)) return false;
  const keys = rows.map(({ cells }) => cells[0]!);
  if (new Set(keys).size < keys.length || keys.includes("")) return false;

  const areQuoted = rows.every(({ opening }) => opening === '"');
  const rise = keys.every((key, at) => /^\d+$/.test(key) && Number(key) > Number(keys[at - 1] ?? -1));
  const count = rise && rows.length > 1 && Number(keys[0]) <= 1 && Number(keys.at(-1)) <= rows.length;
  const headsKeys = KEY_HEADING.test(foldName(header.cells[0]!));

  if (rows.every(({ cells }) => cells[width] === ""))
    return (count || (rise && areQuoted)) && !headsKeys && width > 1 ? "in doubt" : false;
  const canSplitNumber = delimiter === "," || delimiter === " ";
  if (areQuoted && (rise || width === 1 || !canSplitNumber)) return true;
  if (!canSplitNumber) return rows.length > 1;
  if (width > 1) return delimiter === " " ? rows.length > 1 : count && !headsKeys;
  if (count) return rows.length >= CONVINCING_ROWS || "in doubt";
  return rise && (header.opening === '"' || rows.length >= CONVINCING_ROWS) ? "in doubt" : false;
}
