import { type Clock, MINUTE, SECOND } from '../../runtime/clock.js';
import type { Collection, StoreReport, WriteOutcome } from '../store.js';
import type { Key } from './keys.js';

/** How long a call waits for the database before it rejects with `UnavailableError`. */
export const PATIENCE = 3 * SECOND;

/** Expired rows stay this long, so that a node with a slow clock still finds a spent value. */
export const REMOVAL_DELAY = 5 * MINUTE;

/** A mongoose `Connection`, described by shape so that one from any copy of mongoose fits. */
export interface MongooseConnection {
  readonly name: string;
  asPromise(): Promise<unknown>;
  getClient(): unknown;
}

export interface EngineOptions {
  prefix: string;
  clock: Clock;
  onProgress?: (progress: { collection: string; done: number; total: number }) => void;
}

/**
 * What differs between the databases. An engine sees only checked keys, numbers and JSON text,
 * and never returns a row that has expired.
 */
export interface Engine {
  records: RecordTable;
  events: EventTable;
  documents(collection: Collection): DocumentTable;
  /** Succeeds unless the key has a mark that outlives `now`. */
  spend(key: Key, expiresAt: number, now: number): Promise<boolean>;
  ping(): Promise<void>;
  inspect(): Promise<StoreReport>;
  close(): Promise<void>;
}

export interface RecordTable {
  put(record: NewRecord): Promise<void>;
  get(key: Key): Promise<RecordRow | undefined>;
  /** Of several, the one that expires last. */
  getByAlias(alias: Key): Promise<RecordRow | undefined>;
  keysOfAccount(account: Key): Promise<Key[]>;
  consume(key: Key): Promise<boolean>;
  remove(key: Key): Promise<void>;
  removeByGrant(grant: Key): Promise<void>;
}

export interface NewRecord {
  key: Key;
  json: string;
  expiresAt?: number;
  alias?: Key;
  grant?: Key;
  account?: Key;
}

export interface RecordRow {
  json: string;
  consumedAt?: number | null;
}

export interface DocumentTable {
  get(id: Key): Promise<FoundDocument | undefined>;
  getByKey(key: Key): Promise<FoundDocument | undefined>;
  /** Writes if the stored version is the one before the document's. */
  write(document: NewDocument): Promise<WriteOutcome>;
  remove(id: Key, version?: number): Promise<boolean>;
  /** In rising order of position. */
  list(group: Key, range: Range): Promise<FoundDocument[]>;
}

export interface DocumentRow {
  id: Key;
  version: number;
  json: string;
  position: Key;
}

/** From an engine that keeps no JSON text. No other caller has the same `value`. */
export interface ParsedDocument extends Omit<DocumentRow, 'json'> {
  value: unknown;
}

export type FoundDocument = DocumentRow | ParsedDocument;

export interface NewDocument extends DocumentRow {
  keys: Key[];
  groups: Key[];
  expiresAt?: number;
}

export interface EventTable {
  /** Does nothing if the position is taken. */
  append(event: NewEvent): Promise<void>;
  /** In falling order of position. */
  list(filter: EventFilter, range: Range): Promise<EventRow[]>;
}

export interface EventRow {
  position: Key;
  json: string;
}

export interface NewEvent extends EventRow {
  type: Key;
  account?: Key;
  tenants: Key[];
  expiresAt: number;
}

export interface EventFilter {
  tenant?: Key;
  account?: Key;
  type?: Key;
}

/** Positions from `from`, inclusive, up to `to`, exclusive. */
export interface Range {
  from: Key;
  to: Key;
  limit: number;
}
