import type { Engine, EngineOptions } from '../engine/engine.js';
import type { StoreReport } from '../store.js';
import { Database, DURABLY } from './database.js';
import { documentTable } from './documents.js';
import { eventTable } from './events.js';
import { cannotOpen } from './faults.js';
import { short } from './long-keys.js';
import { borrow, connect, type PostgresPool } from './pool.js';
import { recordTable } from './records.js';
import { findPlace, missingIndexes, prepareSchema } from './schema.js';
import { startSweeping } from './sweep.js';
import { type Shared, tableIn } from './tables.js';

export async function openPostgres(
  target: string | PostgresPool,
  { prefix, clock, schema }: EngineOptions & { schema?: string },
): Promise<Engine> {
  const link = typeof target === 'string' ? await connect(target) : borrow(target);
  const db = new Database(link.pool);
  function disconnect(): Promise<void> {
    db.close();
    return link.end();
  }

  try {
    const place = await findPlace(db, prefix, schema ?? link.schema);
    await prepareSchema(db, place);
    // A column of times takes no fraction, which a host's clock may have.
    return engineOn({ db, place, clock: () => Math.floor(clock()) }, disconnect);
  } catch (error) {
    await disconnect();
    throw cannotOpen(error);
  }
}

function engineOn(shared: Shared, disconnect: () => Promise<void>): Engine {
  const { db, place } = shared;
  const stopSweeping = startSweeping(shared);
  const spend = `INSERT INTO ${tableIn(place, 'spent')} AS mark VALUES ($1, $2) ON CONFLICT (key)
    DO UPDATE SET expires_at = $2 WHERE mark.expires_at <= $3 RETURNING ${DURABLY}`;

  return {
    records: recordTable(shared),
    events: eventTable(shared),
    documents: (collection) => documentTable(shared, collection),
    spend: (key, expiresAt, now) => db.finds(spend, [short(key), expiresAt, Math.floor(now)]),
    ping: async () => void (await db.query(`SELECT FROM ${tableIn(place, 'format')}`)),
    inspect: () => report(shared),
    close: () => stopSweeping().then(disconnect),
  };
}

async function report({ db, place }: Shared): Promise<StoreReport> {
  const missing = await missingIndexes(db, place);
  const [server] = await db.query<{ version: string; standbys: string; seconds: string }>(
    `SELECT split_part(current_setting('server_version'), ' ', 1) AS version,
      (SELECT count(*) FROM pg_stat_replication)::text AS standbys,
      extract(epoch FROM clock_timestamp())::text AS seconds`,
  );
  return {
    engine: 'postgres',
    version: server?.version ?? '',
    replicated: Number(server?.standbys) > 0,
    missingIndexes: missing,
    time: Math.round(Number(server?.seconds) * 1000),
  };
}
