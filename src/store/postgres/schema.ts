import { SetupError } from '../../outcomes/errors.js';
import { MINUTE } from '../../runtime/clock.js';
import { pendingMigrations } from '../engine/format.js';
import type { Database } from './database.js';
import { isNameTaken } from './faults.js';
import { createTables, INDEXES, type Place, quoted, tableIn } from './tables.js';

/** Format 1 is older than this engine, so an empty database goes straight to 2. */
const MIGRATIONS: ((place: Place) => string)[] = [() => '', createTables];
const FIRST_FORMAT = 2;

const OLDEST_SERVER = 13;

/** A node can lose the race for the schema, and then the one for the tables. */
const ATTEMPTS = 3;

/** An index that went missing is built again over all the rows. */
const SETUP_PATIENCE = 10 * MINUTE;

/** Without a named schema: the one on the `search_path` that has the tables, or else its first. */
export async function findPlace(db: Database, prefix: string, named?: string): Promise<Place> {
  if (named !== undefined && !/^[\w-]{1,63}$/.test(named)) {
    throw new SetupError('store: the schema is up to 63 letters, digits, "_" or "-"');
  }
  const [server] = await db.query<Record<string, string | null>>(
    `SELECT current_setting('server_version_num') AS version,
      current_setting('server_encoding') AS encoding,
      current_setting('transaction_read_only') AS "readOnly",
      coalesce((SELECT nspname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
        WHERE c.oid = to_regclass($1)), current_schema())::text AS schema`,
    [quoted(`${prefix}format`)],
  );
  if (Number(server?.version) < OLDEST_SERVER * 10_000) {
    throw new SetupError(`store: this PostgreSQL is too old; use ${OLDEST_SERVER} or later`);
  }
  if (server?.encoding !== 'UTF8') {
    throw new SetupError("store: the database cannot hold all text; use one with ENCODING 'UTF8'");
  }
  if (server.readOnly === 'on') {
    throw new SetupError('store: this PostgreSQL takes no writes; name the primary in the URL');
  }
  const schema = named ?? server.schema;
  if (!schema) {
    throw new SetupError('store: the search_path has no schema that this user may use; name one');
  }
  return { schema, prefix };
}

/**
 * Statements sent together are one transaction. Of two nodes that create the same name, PostgreSQL
 * makes one wait and then refuses it, and that one looks again. So no lock is needed.
 */
export async function prepareSchema(db: Database, place: Place): Promise<void> {
  for (let attempt = 1; ; attempt += 1) {
    const statements = await whatIsLacking(db, place);
    if (statements.length === 0) return;
    try {
      return void (await db.query(statements.join(';'), [], SETUP_PATIENCE));
    } catch (error) {
      if (!isNameTaken(error) || attempt === ATTEMPTS) throw error;
    }
  }
}

export async function missingIndexes(db: Database, place: Place): Promise<string[]> {
  const present = await namesIn(db, place);
  return INDEXES.map(({ name }) => place.prefix + name).filter((name) => !present?.has(name));
}

/** Nothing for a store that is up to date, so its user needs no right to create anything. */
async function whatIsLacking(db: Database, place: Place): Promise<string[]> {
  const present = await namesIn(db, place);
  const format = tableIn(place, 'format');
  const isNew = !present?.has(`${place.prefix}format`);
  const steps = pendingMigrations(MIGRATIONS, isNew ? 0 : await storedFormat(db, format));
  const indexes = INDEXES.filter(({ name }) => isNew || !present?.has(place.prefix + name));
  const stamp = `DELETE FROM ${format}; INSERT INTO ${format} VALUES (${MIGRATIONS.length})`;
  return [
    ...(present ? [] : [`CREATE SCHEMA ${quoted(place.schema)}`]),
    ...steps.map(({ migrate }) => migrate(place)),
    ...(steps.length > 0 ? [stamp] : []),
    ...indexes.map(
      ({ name, table, on }) =>
        `CREATE INDEX ${quoted(place.prefix + name)} ON ${tableIn(place, table)} ${on}`,
    ),
  ];
}

async function storedFormat(db: Database, table: string): Promise<number | undefined> {
  // Under the empty prefix this may be a host's table, with any columns.
  const [row] = await db.query<{ version: string | null }>(
    `SELECT to_jsonb(f) ->> 'version' AS version FROM ${table} f LIMIT 1`,
  );
  return Number(row?.version) >= FIRST_FORMAT ? Number(row?.version) : undefined;
}

/** Which of the format table and the indexes exist. Undefined if not even the schema does. */
async function namesIn(db: Database, { schema, prefix }: Place): Promise<Set<unknown> | undefined> {
  const rows = await db.query<{ name: string | null }>(
    `SELECT relname::text AS name FROM pg_namespace n
      LEFT JOIN pg_class ON relnamespace = n.oid AND relname = ANY ($2) WHERE nspname = $1`,
    [schema, ['format', ...INDEXES.map(({ name }) => name)].map((name) => prefix + name)],
  );
  return rows.length > 0 ? new Set(rows.map(({ name }) => name)) : undefined;
}
