import type { Clock } from '../../runtime/clock.js';
import type { Database } from './database.js';

/** Where a store's tables are. */
export interface Place {
  schema: string;
  prefix: string;
}

/** What the tables of one store share. */
export interface Shared {
  db: Database;
  place: Place;
  clock: Clock;
}

/** Quoted, since PostgreSQL would otherwise give two prefixes that differ in case one table. */
export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** With its schema, since a host may change the `search_path` of a connection at any time. */
export function tableIn({ schema, prefix }: Place, name: string): string {
  return `${quoted(schema)}.${quoted(prefix + name)}`;
}

/**
 * The condition that a row has not expired by the time in the parameter `now`. In this form a
 * planner that has no statistics yet cannot look for the row through the index on expiry.
 */
export function liveAt(now: string): string {
  return `(expires_at <= ${now}) IS NOT TRUE`;
}

/** Compared by byte, whatever the database's own collation is. */
const KEY = 'text COLLATE "C"';

// PostgreSQL cuts a name at 63 bytes, so none here is longer than the 23 that a prefix leaves.
export function createTables(place: Place): string {
  const table = (name: string): string => tableIn(place, name);
  const owner = (name: string, columns: string, parent: string): string =>
    `CONSTRAINT ${quoted(`${place.prefix}${name}_fkey`)} FOREIGN KEY (${columns})
      REFERENCES ${table(parent)} ON DELETE CASCADE`;
  return `
    CREATE TABLE ${table('format')} (version integer PRIMARY KEY);
    CREATE TABLE ${table('records')} (
      key ${KEY} PRIMARY KEY, long_key text, expires_at bigint, consumed_at bigint,
      alias ${KEY}, grant_id ${KEY}, account ${KEY}, data text NOT NULL
    );
    CREATE TABLE ${table('spent')} (key ${KEY} PRIMARY KEY, expires_at bigint NOT NULL);
    CREATE TABLE ${table('documents')} (
      collection ${KEY}, id ${KEY}, version bigint NOT NULL, expires_at bigint,
      position ${KEY} NOT NULL, data text NOT NULL, PRIMARY KEY (id, collection)
    );
    CREATE TABLE ${table('document_keys')} (
      collection ${KEY}, key ${KEY}, id ${KEY} NOT NULL, PRIMARY KEY (key, collection),
      ${owner('document_keys', 'id, collection', 'documents')}
    );
    CREATE TABLE ${table('document_groups')} (
      collection ${KEY}, name ${KEY}, head ${KEY}, id ${KEY},
      PRIMARY KEY (name, collection, head, id),
      ${owner('document_groups', 'id, collection', 'documents')}
    );
    CREATE TABLE ${table('events')} (
      id ${KEY} PRIMARY KEY, position ${KEY} NOT NULL, head ${KEY} NOT NULL,
      expires_at bigint NOT NULL, type ${KEY} NOT NULL, account ${KEY}, data text NOT NULL
    );
    CREATE TABLE ${table('event_tenants')} (
      id ${KEY}, tenant ${KEY}, head ${KEY} NOT NULL, PRIMARY KEY (id, tenant),
      ${owner('event_tenants', 'id', 'events')}
    );`;
}

export const INDEXES: readonly { name: string; table: string; on: string }[] = [
  { name: 'records_by_alias', table: 'records', on: '(alias) WHERE alias IS NOT NULL' },
  { name: 'records_by_grant', table: 'records', on: '(grant_id) WHERE grant_id IS NOT NULL' },
  { name: 'records_by_account', table: 'records', on: '(account) WHERE account IS NOT NULL' },
  { name: 'records_by_expiry', table: 'records', on: '(expires_at)' },
  { name: 'spent_by_expiry', table: 'spent', on: '(expires_at)' },
  {
    name: 'documents_by_expiry',
    table: 'documents',
    on: '(expires_at) WHERE expires_at IS NOT NULL',
  },
  { name: 'document_keys_by_id', table: 'document_keys', on: '(id, collection)' },
  { name: 'document_groups_by_id', table: 'document_groups', on: '(id, collection)' },
  { name: 'events_by_time', table: 'events', on: '(head)' },
  { name: 'events_by_account', table: 'events', on: '(account, head) WHERE account IS NOT NULL' },
  { name: 'events_by_expiry', table: 'events', on: '(expires_at)' },
  { name: 'event_tenants_by_tenant', table: 'event_tenants', on: '(tenant, head)' },
];
