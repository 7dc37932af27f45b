import type { mongo } from 'mongoose';
import type { Clock } from '../../clock.js';
import { UnavailableError } from '../../errors.js';
import type { Key } from '../keys.js';
import { batched } from './batch.js';
import { answerOf, isAway, member } from './faults.js';
import type { Line } from './line.js';

/** Survives a crash and a failover. */
export const DURABLE = { writeConcern: { w: 'majority', journal: true } } as const;

/** Survives a failover. A standalone server does not wait for its disk. */
export const REPLICATED = { writeConcern: { w: 'majority', journal: false } } as const;

/** What the tables of one store share. */
export interface Shared {
  clock: Clock;
  line: Line;
}

export interface Expiring {
  _id: Key;
  expiresAt?: Date;
}

/** The condition that a row has not expired. */
export function liveAt(now: number) {
  return { expiresAt: { $not: { $lte: new Date(now) } } };
}

export function expiredAt(now: number) {
  return { expiresAt: { $lte: new Date(now) } };
}

/** Finds rows by one indexed field, for all concurrent callers in one `$in` query. */
export function batchedFind<Row extends Expiring>(
  { line, clock }: Shared,
  find: (keys: Key[]) => mongo.FindCursor<Row>,
  keysOf: (row: Row) => (Key | undefined)[],
): (key: Key) => Promise<Row | undefined> {
  const expiry = (row?: Row) => (row ? (row.expiresAt?.getTime() ?? Infinity) : -Infinity);
  return batched(line, async (keys: Key[]) => {
    const found = new Map<Key | undefined, Row>();
    for (const row of await answerOf(find(keys).toArray())) {
      for (const key of keysOf(row)) if (expiry(row) > expiry(found.get(key))) found.set(key, row);
    }
    return (key) => (expiry(found.get(key)) > clock() ? found.get(key) : undefined);
  });
}

/** A write that the server refused. Its message is left out, since it may quote a token. */
class RefusedWrite extends Error {
  override readonly name = 'RefusedWrite';
  readonly code: unknown;

  constructor(code: unknown) {
    super(`store: MongoDB refused a write with code ${code}`);
    this.code = code;
  }
}

/** Sends the writes of concurrent callers as one unordered bulk write. Each gets its own error. */
export function batchedWrite<Row extends Expiring>(
  { line }: Shared,
  collection: mongo.Collection<Row>,
  concern: typeof DURABLE | typeof REPLICATED,
): (write: mongo.AnyBulkWriteOperation<Row>) => Promise<void> {
  return batched(line, async (writes: mongo.AnyBulkWriteOperation<Row>[]) => {
    const sent = collection.bulkWrite(writes, { ...concern, ordered: false });
    const refusals = await answerOf(sent.then(() => new Map<unknown, unknown>(), refusalsIn));
    return (_, index) => {
      if (refusals.has(index)) throw new RefusedWrite(refusals.get(index));
    };
  });
}

/** The server's code for a write that would change `_id`. */
const IMMUTABLE_FIELD = 66;

/**
 * Updates one row if it matches `filter`, and says whether it did. A bulk write only adds its
 * matches up. So this is an upsert whose insert cannot succeed, and a miss is that write's own error.
 */
export async function updateIf<Row extends Expiring>(
  write: (write: mongo.AnyBulkWriteOperation<Row>) => Promise<void>,
  filter: mongo.Filter<Row> & { _id: Key },
  change: mongo.Document,
): Promise<boolean> {
  const update: mongo.Document = { ...change, $setOnInsert: { _id: null } };
  try {
    await write({ updateOne: { filter, update, upsert: true } });
    return true;
  } catch (error) {
    if (member(error, 'code') === IMMUTABLE_FIELD) return false;
    throw error;
  }
}

/** Sets the fields that have a value. The others are unset, which keeps them out of their indexes. */
export function setting(fields: mongo.Document): mongo.Document {
  const $set: mongo.Document = {};
  const $unset: Record<string, true> = {};
  for (const [field, value] of Object.entries(fields)) {
    if (value === undefined) $unset[field] = true;
    else $set[field] = value;
  }
  return Object.keys($unset).length > 0 ? { $set, $unset } : { $set };
}

/** The code of each refused write by its index, provided that all the others are acknowledged. */
function refusalsIn(error: mongo.MongoBulkWriteError): Map<unknown, unknown> {
  const refused = [error.writeErrors ?? []].flat();
  if (error.result?.getWriteConcernError() || refused.some(isAway)) {
    throw new UnavailableError('store: MongoDB did not acknowledge a write');
  }
  if (refused.length === 0) throw error;
  return new Map(refused.map((write) => [write.index, write.code]));
}
