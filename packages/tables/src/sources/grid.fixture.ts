import { openGrid } from "./index.js";

export async function readGrid(place, columns = null) {
  const grid = await openGrid(place);
  try {
    const batches = [];
    for await (const batch of grid.rows(columns)) batches.push(batch);
    return { names: grid.names, rows: batches.flat(), batches: batches.length };
  } finally {
    await grid.close();
  }
}

/** All that the steward is told. */
export const refusalOf = (place, columns = null) =>
  readGrid(place, columns).then(
    () => "no refusal",
    (error) => error.reveal(),
  );
