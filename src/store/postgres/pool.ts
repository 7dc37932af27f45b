import { SetupError } from '../../outcomes/errors.js';
import { systemCode } from '../../runtime/system-code.js';
import { PATIENCE } from '../engine/engine.js';

/** A `Pool` of `pg`, described by shape so that any copy fits, and nobody needs its types. */
export interface PostgresPool {
  readonly totalCount: number;
  connect(): Promise<unknown>;
}

/** What a pool lends. */
export interface Client {
  query(query: { text: string; values: unknown[]; types: object }): Promise<{ rows?: unknown[] }>;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
  release(destroy: boolean): void;
}

export interface Link {
  pool: PostgresPool;
  /** From the URL's `schema` parameter. */
  schema?: string;
  end(): Promise<void>;
}

export function borrow(pool: PostgresPool): Link {
  return { pool, end: async () => {} };
}

export async function connect(url: string): Promise<Link> {
  const { Client, Pool } = await driver();
  try {
    // A pool would read the URL only at its first connection, and fail as if the server were away.
    new Client(url);
  } catch {
    throw new SetupError(
      'store: the PostgreSQL URL cannot be used; write postgres://user:password@host:5432/database, ' +
        'with the password percent-encoded and only certificate files that this user may read',
    );
  }
  const pool = new Pool({
    connectionString: url,
    connectionTimeoutMillis: PATIENCE,
    // Saying goodbye to a server that hangs must not keep the process alive.
    allowExitOnIdle: true,
  });
  // The pool has already dropped the idle connection that failed, and opens another when asked.
  pool.on('error', () => {});
  const schema = new URLSearchParams(/\?([^#]*)/.exec(url)?.[1]).get('schema') ?? undefined;
  return { pool, schema, end: () => pool.end() };
}

async function driver() {
  try {
    return (await import('pg')).default;
  } catch (error) {
    if (systemCode(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new SetupError('store: PostgreSQL needs the package pg; run `npm install pg`');
  }
}
