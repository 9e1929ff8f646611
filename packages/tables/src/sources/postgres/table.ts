import { DataError, quote } from "#core";
import type { Session } from "./session.js";

const NAMES_SHOWN = 20;

const TABLES = `SELECT c.oid, c.oid::regclass, n.nspname || '.' || c.relname,
    CASE WHEN pg_table_is_visible(c.oid) THEN c.relname END
  FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND n.nspname !~ '^(pg_|information_schema$)' ORDER BY 3`;

const READABLE_COLUMNS = `SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum) FROM pg_catalog.pg_attribute
  WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped AND has_column_privilege(attrelid, attnum, 'SELECT')`;

/** A query for those columns of a table or view that the user may read. Only the catalogue's spelling enters it. */
export async function queryForTable(session: Session, name: string | undefined): Promise<string> {
  const tables = (await session.ask(TABLES)).rows;
  const spellings = name === undefined ? [] : [name, name.replaceAll('"', ""), name.toLowerCase()];
  for (const spelling of spellings) {
    const [oid, sqlName] = tables.find(([, ...names]) => names.includes(spelling)) ?? [];
    if (oid)
      return `SELECT ${(await session.ask(READABLE_COLUMNS, [oid])).rows[0]![0] ?? "*"} FROM ${sqlName}`;
  }
  const known = tables.slice(0, NAMES_SHOWN).map(([, , full, short]) => quote(short ?? full!));
  throw new DataError(
    session.url,
    null,
    name === undefined
      ? "name the rows with --table or --query."
      : `there is no table or view ${quote(name)}.`,
    `The database has ${known.join(", ") || "no tables"}${tables.length > NAMES_SHOWN ? " and more" : ""}.`,
  );
}
