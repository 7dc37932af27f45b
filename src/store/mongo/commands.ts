import type { mongo } from 'mongoose';
import type { Clock } from '../../runtime/clock.js';
import type { Key } from '../engine/keys.js';
import { batched } from './batch.js';
import { answerOf } from './faults.js';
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
