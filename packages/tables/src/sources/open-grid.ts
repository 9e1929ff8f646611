import { DataError } from "#core";
import { isDatabase, withoutPassword } from "./database-url.js";
import type { Grid, Place } from "./source.js";

/** Null for text, gzipped or not. */
export async function openGrid(place: Place): Promise<Grid | null> {
  if (isDatabase(place.path))
    throw new DataError(withoutPassword(place.path), null, "export the table as CSV and use that file.");
  return null;
}
