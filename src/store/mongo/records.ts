import type { mongo } from 'mongoose';
import type { NewRecord, RecordTable } from '../engine/engine.js';
import type { Key } from '../engine/keys.js';
import { Turns } from '../engine/turns.js';
import { ifGiven } from '../engine/values.js';
import { batchedUpdateIf, batchedWrite } from './bulk-writes.js';
import {
  batchedFind,
  DURABLE,
  type Expiring,
  liveAt,
  REPLICATED,
  type Shared,
  setting,
} from './commands.js';
import { answerOf } from './faults.js';

interface Row extends Expiring {
  json: string;
  consumedAt?: number;
  alias?: Key;
  grant?: Key;
  account?: Key;
}

export function recordTable(records: mongo.Collection<Row>, shared: Shared): RecordTable {
  const { clock } = shared;
  const turns = new Turns();
  const write = batchedWrite(shared, records, REPLICATED);
  const revoke = batchedWrite(shared, records, DURABLE);
  const updateIf = batchedUpdateIf(shared, records);
  const inGrant = (grant: Key) => `\0${grant}`;

  return {
    put(record) {
      const { key, grant } = record;
      return turns.take(grant ? [key, inGrant(grant)] : [key], () =>
        write({ updateOne: { filter: { _id: key }, update: replacing(record), upsert: true } }),
      );
    },
    get: batchedFind(
      shared,
      (keys) => records.find({ _id: { $in: keys } }),
      (row) => [row._id],
    ),
    getByAlias: batchedFind(
      shared,
      (aliases) => records.find({ alias: { $in: aliases } }),
      (row) => [row.alias],
    ),
    async keysOfAccount(account) {
      const found = records.find(
        { account, ...liveAt(clock()) },
        { projection: { _id: 1 }, hint: 'account' },
      );
      return (await answerOf(found.toArray())).map((row) => row._id);
    },
    consume: (key) =>
      turns.take([key], () => {
        const now = clock();
        const unused = { _id: key, consumedAt: { $exists: false }, ...liveAt(now) };
        return updateIf(unused, { $set: { consumedAt: now } });
      }),
    remove: (key) => turns.take([key], () => revoke({ deleteOne: { filter: { _id: key } } })),
    removeByGrant: (grant) =>
      turns.take([inGrant(grant)], () => revoke({ deleteMany: { filter: { grant } } })),
  };
}

/** Replaces all but `consumedAt`. */
function replacing({ json, expiresAt, alias, grant, account }: NewRecord): mongo.UpdateFilter<Row> {
  const expiry = ifGiven(expiresAt, (time) => new Date(time));
  return setting({ json, expiresAt: expiry, alias, grant, account });
}
