import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { sql } from '../support/postgres.js';
import { storeUrl } from '../support/stores.js';

/** A schema that does not exist yet, with a way to run SQL in it. */
export function newSchema() {
  const url = storeUrl('postgres');
  const schema = String(new URL(url).searchParams.get('schema'));
  const inside = `${url}&options=-csearch_path%3D${schema}`;
  return { url, schema, inside, ask: (text: string, values?) => sql(inside, text, values) };
}

/** The URL of a new database, which lasts as long as the run's server. */
export async function newDatabase(clauses: string): Promise<string> {
  const url = new URL(storeUrl('postgres'));
  const name = `test_${randomUUID().slice(0, 8)}`;
  await sql(url.href, `CREATE DATABASE ${name} TEMPLATE template0 ${clauses}`);
  return new URL(name, url).href;
}

/** A host's own pool, which ends with the test. */
export function hostPool(connectionString: string, options: pg.PoolConfig = {}): pg.Pool {
  const pool = new pg.Pool({ connectionString, ...options });
  onTestFinished(() => pool.end());
  return pool;
}

/** Leaves a transaction open after `statement`, until the returned function commits it. */
export async function holding(url: string, statement: string): Promise<() => Promise<unknown>> {
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`BEGIN; ${statement}`);
  return () => client.query('COMMIT');
}
