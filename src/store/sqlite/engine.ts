import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'libsql';
import { SetupError } from '../../outcomes/errors.js';
import { type Engine, type EngineOptions, PATIENCE } from '../engine/engine.js';
import { Connection, codeOf } from './connection.js';
import { documentTable } from './documents.js';
import { eventTable } from './events.js';
import { recordTable } from './records.js';
import { missingIndexes, prepareSchema } from './schema.js';
import { startSweeping } from './sweep.js';

export async function openSqlite(path: string, options: EngineOptions): Promise<Engine> {
  const { prefix } = options;
  const database = await openFile(path, prefix);
  const db = new Connection(database);
  const stopSweeping = startSweeping(db, options);
  const spend = `INSERT INTO ${prefix}spent VALUES (?1, ?2)
    ON CONFLICT (id) DO UPDATE SET expires_at = ?2 WHERE expires_at <= ?3`;

  return {
    records: recordTable(db, options),
    events: eventTable(db, options),
    documents: (collection) => documentTable(db, collection, options),
    spend(key, expiresAt, now) {
      return db.write('synced', () => db.run(spend, key, expiresAt, now) === 1);
    },
    ping: () => db.read(() => void db.get(`SELECT version FROM ${prefix}format`)),
    inspect: () =>
      db.read(() => ({
        engine: 'sqlite',
        version: db.get<{ version: string }>('SELECT sqlite_version() AS version')?.version ?? '',
        replicated: false,
        missingIndexes: missingIndexes(database, prefix),
        time: Date.now(),
      })),
    async close() {
      stopSweeping();
      db.close();
    },
  };
}

async function openFile(path: string, prefix: string): Promise<Database.Database> {
  if (path === '' || path === ':memory:') {
    throw new SetupError('store: SQLite needs a file; name one, as in sqlite:./data/auth.db');
  }
  const file = resolve(path);
  let database: Database.Database | undefined;
  try {
    createPrivately(file);
    database = new Database(file, { timeout: PATIENCE });
    await prepareInTurn(database, prefix);
    return database;
  } catch (error) {
    database?.close();
    throw error instanceof SetupError ? error : cannotOpen(file, error);
  }
}

/** SQLite gives its side files the mode of the main one. */
function createPrivately(file: string): void {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  try {
    // Closing any descriptor of a file drops this process's locks on it. So an existing file is
    // never opened here, and a new one is closed before anything else can run.
    writeFileSync(file, '', { flag: 'wx', mode: 0o600 });
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
}

/** Of two processes that switch a file to WAL at once, SQLite refuses one without waiting. */
async function prepareInTurn(database: Database.Database, prefix: string): Promise<void> {
  const deadline = Date.now() + PATIENCE;
  for (;;) {
    try {
      return prepareSchema(database, prefix);
    } catch (error) {
      if (!codeOf(error).startsWith('SQLITE_BUSY') || Date.now() > deadline) throw error;
      await sleep(10 + Math.random() * 40);
    }
  }
}

function cannotOpen(file: string, cause: unknown): SetupError {
  const code = codeOf(cause);
  const fix = code.startsWith('SQLITE_BUSY')
    ? 'stop the program that keeps it locked'
    : 'name a SQLite file, or a new one, in a folder that this user may write to';
  const reason = code ? ` (${code})` : '';
  return new SetupError(`store: cannot open ${JSON.stringify(file)}${reason}; ${fix}`, { cause });
}
