import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CHOSEN_ENGINE, type Engine, KNOWN_ENGINES } from './engine.js';

export type { Engine };

/** Set by the global setup. The run's last lines say when one is missing. */
const MONGOD = process.env.TEST_MONGOD_HOST;
const POSTGRES = process.env.TEST_POSTGRES_URL;

export const HAS_MONGOD = Boolean(MONGOD);
export const HAS_POSTGRES = Boolean(POSTGRES);
export const HAS_PGBOUNCER = HAS_POSTGRES && !process.env.TEST_WITHOUT_PGBOUNCER;

/** The engine of every test that names none. */
export const ENGINE: Engine = CHOSEN_ENGINE ?? 'sqlite';

/** All that this run has, for tests of the store itself and of what differs between engines. */
export const ALL_ENGINES: Engine[] = KNOWN_ENGINES.filter(
  (engine) => ({ sqlite: true, mongodb: HAS_MONGOD, postgres: HAS_POSTGRES })[engine],
);

/** For journeys that lean on the store: the chosen engine, or else the default and one server. */
export const ENGINES: Engine[] = CHOSEN_ENGINE ? [CHOSEN_ENGINE] : ALL_ENGINES.slice(0, 2);

const folder = join(tmpdir(), `passkeys-sqlite-${randomUUID()}`);
const databases: string[] = [];
const schemas: string[] = [];

/** The URL of a new, empty store, which is deleted when the test file ends. */
export function storeUrl(engine: Engine = ENGINE): string {
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  if (!ALL_ENGINES.includes(engine)) throw new Error(`This run has no ${engine}`);
  if (engine === 'sqlite') return `sqlite:${join(folder, `${name}.db`)}`;
  (engine === 'mongodb' ? databases : schemas).push(name);
  return engine === 'mongodb' ? `mongodb://${MONGOD}/${name}` : `${POSTGRES}?schema=${name}`;
}

/** A server keeps a file for each table and index, so this cannot wait for the run's end. */
export async function deleteStores(): Promise<void> {
  await Promise.all([rm(folder, { recursive: true, force: true }), dropDatabases(), dropSchemas()]);
}

async function dropDatabases(): Promise<void> {
  if (databases.length === 0) return;
  const { mongo } = await import('mongoose');
  const client = new mongo.MongoClient(`mongodb://${MONGOD}`);
  await Promise.all(databases.splice(0).map((name) => client.db(name).dropDatabase()));
  await client.close();
}

async function dropSchemas(): Promise<void> {
  if (!POSTGRES || schemas.length === 0) return;
  const { sql } = await import('./postgres.js');
  await sql(POSTGRES, `DROP SCHEMA IF EXISTS ${schemas.splice(0).join()} CASCADE`);
}
