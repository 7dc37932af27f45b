/**
 * What the product needs from a database. Values are JSON, dates are milliseconds since 1970, and
 * whatever has expired reads as absent. A database that is away rejects with `UnavailableError`.
 */
export interface Store {
  readonly records: Records;
  readonly events: Events;
  documents<T>(collection: Collection): Documents<T>;
  /** Durably marks a single-use value as used. Of any number of callers, one is told `true`. */
  spend(key: string, expiresAt: number): Promise<boolean>;
  /** Resolves while the database takes requests. */
  ping(): Promise<void>;
  /** Describes the database, for `doctor`. */
  inspect(): Promise<StoreReport>;
  /** Finishes the writes under way. A connection that the caller passed in stays open. */
  close(): Promise<void>;
}

export interface StoreReport {
  engine: 'mongodb' | 'postgres' | 'sqlite';
  version: string;
  replicated: boolean;
  missingIndexes: string[];
  /** The database's own clock. */
  time: number;
}

/** The provider's models: sessions, grants, codes and tokens. The last write wins. */
export interface Records {
  put(kind: string, id: string, payload: object, index: RecordIndex): Promise<void>;
  get(kind: string, id: string): Promise<StoredRecord | undefined>;
  /** An alias is not unique, since a session changes its ID and keeps its `uid`. */
  getByAlias(kind: string, alias: string): Promise<StoredRecord | undefined>;
  idsOfAccount(kind: string, accountId: string): Promise<string[]>;
  /** Durably sets `consumedAt`, which a later `put` keeps. One caller is told `true`. */
  consume(kind: string, id: string): Promise<boolean>;
  remove(kind: string, id: string): Promise<void>;
  removeByGrant(kind: string, grantId: string): Promise<void>;
}

export interface RecordIndex {
  expiresAt?: number;
  alias?: string;
  grantId?: string;
  accountId?: string;
}

export interface StoredRecord {
  payload: Record<string, unknown>;
  consumedAt?: number;
}

export const COLLECTIONS = [
  'accounts',
  'tenants',
  'clients',
  'invitations',
  'apiTokens',
  'links',
  'counters',
  'system',
] as const;

export type Collection = (typeof COLLECTIONS)[number];

/** Long-lived data, written by compare-and-swap. An acknowledged write is durable. */
export interface Documents<T> {
  get(id: string): Promise<Versioned<T> | undefined>;
  getByKey(key: string): Promise<Versioned<T> | undefined>;
  /**
   * Writes `data` if the stored version is still `version`, which is 0 for a new or an expired
   * document. The stored version is then `version + 1`.
   */
  write(id: string, version: number, data: T, index?: DocumentIndex): Promise<WriteOutcome>;
  /** Removes the document, if given only at `version`. One caller is told `true`. */
  remove(id: string, version?: number): Promise<boolean>;
  /** One page, in the order of `sortKey` and then of `id`, by code point. */
  list(query: DocumentQuery): Promise<Page<Versioned<T>>>;
}

export interface Versioned<T> {
  id: string;
  version: number;
  data: T;
}

export interface DocumentIndex {
  /** Keys that no other document of the collection may have. */
  keys?: string[];
  /** The lists that the document appears in. */
  groups?: string[];
  /** The document's place in every list. Its ID by default. */
  sortKey?: string;
  expiresAt?: number;
}

/** `stale`: someone else wrote first. `key-taken`: another document has one of the keys. */
export type WriteOutcome = 'written' | 'stale' | 'key-taken';

export interface DocumentQuery {
  /** The whole collection when absent. */
  group?: string;
  /** Only documents whose `sortKey` starts with this text. */
  prefix?: string;
  /** The `next` of the page before. A malformed one rejects with `CursorError`. */
  after?: string;
  limit: number;
}

export interface Page<T> {
  items: T[];
  /** An opaque, URL-safe cursor. Absent on the last page. */
  next?: string;
}

export class CursorError extends Error {
  override readonly name = 'CursorError';
}

/** The event log: appended to, read newest first, and forgotten at `expiresAt`. */
export interface Events {
  append(event: StoredEvent, expiresAt: number): Promise<void>;
  list(query: EventQuery): Promise<Page<StoredEvent>>;
}

export interface StoredEvent {
  /** Unique, and in the order of `at` when compared as text. */
  id: string;
  at: number;
  type: string;
  /** The account that the event is about. */
  accountId?: string;
  login?: string;
  /** The tenants whose admins may read it. */
  tenants: string[];
  /** Who acted, where that is not the account's owner. */
  actor?: string;
  address?: string;
  userAgent?: string;
  details: Record<string, string | number | boolean>;
}

export interface EventQuery {
  tenant?: string;
  accountId?: string;
  type?: string;
  /** From this time, inclusive. */
  since?: number;
  /** Up to this time, exclusive. */
  until?: number;
  after?: string;
  limit: number;
}
