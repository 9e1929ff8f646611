import { gridTable } from "./grid-table.js";
import { LABEL_CELLS, labelledAs } from "./layout/asides.js";
import { type Grid, openGrid, type Place, withoutPassword } from "./sources/index.js";
import type { Approach, Row, Selection, Table } from "./table.js";
import { delimitedTable } from "./text/delimited.js";
import { looksLikeJson } from "./text/json-rows.js";
import { jsonTable } from "./text/json-table.js";
import { openTextFile, type TextFile } from "./text/text-file.js";

/** A place, opened but not yet understood. */
export type Opened = { text: TextFile; grid?: undefined } | { text?: undefined; grid: Grid };

export async function openPlace(place: Place): Promise<Opened> {
  const grid = await openGrid(place);
  return grid ? { grid } : { text: await openTextFile(place.path) };
}

export async function tableOf(path: string, { text, grid }: Opened, approach: Approach): Promise<Table> {
  try {
    if (grid) return await gridTable(withoutPassword(path), grid, approach);
    return looksLikeJson(text) ? await jsonTable(text, approach) : delimitedTable(text, approach);
  } catch (error) {
    await (text ?? grid).close();
    throw error;
  }
}

export const openTable = async (place: Place, approach: Approach): Promise<Table> =>
  tableOf(place.path, await openPlace(place), approach);

/** The wanted columns of every row that the layout does not leave out by its label. */
export function selectRows(table: Table, columns: (string | number)[]): Selection {
  const { skipRows = [] } = table.layout;
  if (skipRows.length === 0) return table.select(columns);
  const labels = table.names.slice(0, LABEL_CELLS).map((_, at) => at);
  const { places, batches } = table.select([...labels, ...columns]);
  const isSkipped = labelledAs(skipRows);
  async function* kept(): AsyncGenerator<Row[]> {
    for await (const rows of batches) yield rows.filter(({ cells }) => !isSkipped(cells));
  }
  return { places: places.slice(labels.length), hasLabels: true, batches: kept() };
}
