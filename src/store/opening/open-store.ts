import { SetupError } from '../../outcomes/errors.js';
import { type Clock, systemClock } from '../../runtime/clock.js';
import { documentsIn } from '../engine/documents.js';
import type { DocumentTable, Engine, EngineOptions, MongooseConnection } from '../engine/engine.js';
import { eventsIn } from '../engine/events.js';
import { Gate } from '../engine/gate.js';
import { storedKey } from '../engine/keys.js';
import { recordsIn } from '../engine/records.js';
import { toTime } from '../engine/values.js';
import type { PostgresPool } from '../postgres/pool.js';
import { COLLECTIONS, type Collection, type Store } from '../store.js';

export type { MongooseConnection, PostgresPool };

type Target = string | MongooseConnection | PostgresPool;

export interface StoreOptions {
  /** Starts the name of every collection or table. `passkeys_` by default. */
  prefix?: string;
  /**
   * On PostgreSQL, the schema of the tables, which is created if need be. By default it is the
   * URL's `schema` parameter, or else found on the `search_path`.
   */
  schema?: string;
  /** Decides what has expired. */
  clock?: Clock;
  /** Told how far the migration of an older format has come, collection by collection. */
  onProgress?: (progress: { collection: string; done: number; total: number }) => void;
}

/**
 * Opens `sqlite:./path.db`, a `mongodb://`, `mongodb+srv://` or `postgres://` URL, or the database
 * of a mongoose connection or a `pg` pool, and brings its tables and indexes up to date. Rejects
 * with `SetupError`.
 */
export async function openStore(
  target: Target,
  { prefix = 'passkeys_', schema, clock = systemClock, onProgress }: StoreOptions = {},
): Promise<Store> {
  if (typeof prefix !== 'string' || !/^([a-z]\w{0,39})?$/i.test(prefix)) {
    throw new SetupError('store: the prefix is a letter and up to 39 letters, digits or "_"');
  }
  return storeOn(await openEngine(target, { prefix, schema, clock, onProgress }), clock);
}

function storeOn(engine: Engine, clock: Clock): Store {
  const gate = new Gate();
  const tables = perCollection((name) => gate.guard(engine.documents(name)));
  let closed: Promise<void> | undefined;

  async function spend(key: string, expiresAt: number): Promise<boolean> {
    const [spent, until, now] = [storedKey(key), toTime(expiresAt), clock()];
    // The mark of an expired value would read as absent, and every caller would be the first.
    return until > now && engine.spend(spent, until, now);
  }

  return {
    records: recordsIn(gate.guard(engine.records)),
    events: eventsIn(gate.guard(engine.events)),
    documents: (collection) => documentsIn(tables(collection)),
    ...gate.guard({ spend, ping: engine.ping, inspect: engine.inspect }),
    close() {
      closed ??= gate.close().then(engine.close);
      return closed;
    },
  };
}

/** Makes each collection's table once, so that all its callers share its batches. */
function perCollection(make: (name: Collection) => DocumentTable): Engine['documents'] {
  const tables = new Map(COLLECTIONS.map((name) => [name, make(name)]));
  return (name) => {
    const table = tables.get(name);
    if (!table) throw new TypeError(`store: the collections are ${COLLECTIONS.join(', ')}`);
    return table;
  };
}

async function openEngine(
  target: Target,
  options: EngineOptions & Pick<StoreOptions, 'schema'>,
): Promise<Engine> {
  if (typeof target === 'string' && target.startsWith('sqlite:')) {
    const { openSqlite } = await import('../sqlite/engine.js');
    return openSqlite(target.replace(/^sqlite:(\/\/)?/, ''), options);
  }
  if (isMongo(target)) {
    const { openMongo } = await import('../mongo/engine.js');
    return openMongo(target, options);
  }
  if (isPostgres(target)) {
    const { openPostgres } = await import('../postgres/engine.js');
    return openPostgres(target, options);
  }
  // The target is not repeated, since it may hold a password.
  throw new SetupError(
    'store: use sqlite:./path.db, mongodb://host/database, mongodb+srv://host/database, ' +
      'postgres://host/database, a mongoose connection or a pg Pool',
  );
}

function isMongo(target: Target): target is `mongodb${string}` | MongooseConnection {
  if (typeof target === 'string') return /^mongodb(\+srv)?:\/\//.test(target);
  return typeof Object(target).getClient === 'function';
}

/** A single `Client` has `connect` too, but only a pool counts its connections. */
function isPostgres(target: string | PostgresPool): boolean {
  if (typeof target === 'string') return /^postgres(ql)?:\/\//.test(target);
  return typeof target?.connect === 'function' && typeof target.totalCount === 'number';
}
