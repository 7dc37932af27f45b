import type Database from 'libsql';
import { pendingMigrations } from '../engine/format.js';

/** Each step returns SQL, given the prefix of the tables. */
const MIGRATIONS: readonly ((prefix: string) => string)[] = [
  (prefix) => `
    CREATE TABLE ${prefix}format (version INTEGER NOT NULL);
    INSERT INTO ${prefix}format VALUES (0);
    CREATE TABLE ${prefix}records (
      key TEXT NOT NULL PRIMARY KEY, expires_at INTEGER, consumed_at INTEGER,
      alias TEXT, grant TEXT, account TEXT, json TEXT NOT NULL
    );
    CREATE TABLE ${prefix}spent (key TEXT PRIMARY KEY, expires_at INTEGER NOT NULL) WITHOUT ROWID;
    CREATE TABLE ${prefix}documents (
      number INTEGER PRIMARY KEY, collection TEXT NOT NULL, id TEXT NOT NULL,
      version INTEGER NOT NULL, expires_at INTEGER, position TEXT NOT NULL,
      index_digest TEXT NOT NULL, json TEXT NOT NULL, UNIQUE (collection, id)
    );
    CREATE TABLE ${prefix}document_keys (
      collection TEXT, key TEXT,
      document INTEGER NOT NULL REFERENCES ${prefix}documents ON DELETE CASCADE,
      PRIMARY KEY (collection, key)
    ) WITHOUT ROWID;
    CREATE TABLE ${prefix}document_groups (
      collection TEXT, name TEXT, position TEXT,
      document INTEGER NOT NULL REFERENCES ${prefix}documents ON DELETE CASCADE,
      PRIMARY KEY (collection, name, position)
    ) WITHOUT ROWID;
    CREATE TABLE ${prefix}events (
      position TEXT NOT NULL PRIMARY KEY, expires_at INTEGER NOT NULL,
      type TEXT NOT NULL, account TEXT, json TEXT NOT NULL
    );
    CREATE TABLE ${prefix}event_tenants (
      position TEXT REFERENCES ${prefix}events ON DELETE CASCADE, tenant TEXT,
      PRIMARY KEY (position, tenant)
    ) WITHOUT ROWID;`,
  // No row changes. A node of format 1 that still runs names one of these columns in whatever it
  // reads or writes, and so can do neither.
  (prefix) => `
    ALTER TABLE ${prefix}records RENAME key TO id;
    ALTER TABLE ${prefix}records RENAME grant TO grant_id;
    ALTER TABLE ${prefix}records RENAME json TO data;
    ALTER TABLE ${prefix}spent RENAME key TO id;
    ALTER TABLE ${prefix}documents RENAME version TO revision;
    ALTER TABLE ${prefix}documents RENAME json TO data;
    ALTER TABLE ${prefix}events RENAME json TO data`,
];

const INDEXES: Record<string, string> = {
  records_by_alias: 'records (alias) WHERE alias IS NOT NULL',
  records_by_grant: 'records (grant_id) WHERE grant_id IS NOT NULL',
  records_by_account: 'records (account) WHERE account IS NOT NULL',
  records_by_expiry: 'records (expires_at) WHERE expires_at IS NOT NULL',
  spent_by_expiry: 'spent (expires_at)',
  documents_by_expiry: 'documents (expires_at) WHERE expires_at IS NOT NULL',
  document_keys_by_document: 'document_keys (document)',
  document_groups_by_document: 'document_groups (document)',
  events_by_account: 'events (account, position) WHERE account IS NOT NULL',
  events_by_expiry: 'events (expires_at)',
  event_tenants_by_tenant: 'event_tenants (tenant, position)',
};

/** The condition that a row has not expired. Its parameter is the time. */
export const LIVE = '(expires_at IS NULL OR expires_at > ?)';

export function prepareSchema(database: Database.Database, prefix: string): void {
  // Asked before the switch to WAL, which would already change a file of a newer format.
  const isCurrent = pending(database, prefix).length === 0;
  database.exec('PRAGMA journal_mode = WAL; PRAGMA foreign_keys = ON; PRAGMA fullfsync = ON');
  // A log of 32 MB. Index pages are rewritten many times in it, and are then copied back only once.
  database.exec('PRAGMA wal_autocheckpoint = 8000');
  if (isCurrent && missingIndexes(database, prefix).length === 0) return;

  const update = database.transaction(() => {
    // Asked again under the lock, since another process may have been first.
    for (const { format, migrate } of pending(database, prefix)) {
      database.exec(`${migrate(prefix)}; UPDATE ${prefix}format SET version = ${format}`);
    }
    for (const [name, definition] of Object.entries(INDEXES)) {
      database.exec(`CREATE INDEX IF NOT EXISTS ${prefix}${name} ON ${prefix}${definition}`);
    }
  });
  update.immediate();
}

export function missingIndexes(database: Database.Database, prefix: string): string[] {
  const present = namesIn(database);
  return Object.keys(INDEXES)
    .map((name) => prefix + name)
    .filter((name) => !present.includes(name));
}

function pending(database: Database.Database, prefix: string) {
  const [stored] = namesIn(database).includes(`${prefix}format`)
    ? database.prepare(`SELECT version FROM ${prefix}format`).pluck().all()
    : [0];
  return pendingMigrations(MIGRATIONS, stored);
}

function namesIn(database: Database.Database): unknown[] {
  return database.prepare('SELECT name FROM sqlite_schema').pluck().all();
}
