import type { mongo } from 'mongoose';
import type { EngineOptions, NewEvent } from '../engine/engine.js';
import type { Key } from '../engine/keys.js';
import { COLLECTIONS, type Collection } from '../store.js';
import { REPLICATED } from './commands.js';
import { codecOf, eventFields } from './schemas/rows.js';

/** A row of format 1. Its ID and indexed fields are the same in format 2. */
interface OldRow extends Pick<NewEvent, 'json' | 'type' | 'account' | 'tenants'> {
  _id: Key;
  version?: number;
}

type Name = Collection | 'events';

/** The small ones first: an older node stops serving once it cannot read them. */
const ORDER: Name[] = [...COLLECTIONS.toReversed(), 'events'];

const IS_OLD = { json: { $exists: true } };

/** Holds only the rows that are left, so a start finds them, or that there are none, at once. */
const LEFT = { name: 'format1', key: { format1: 1 }, partialFilterExpression: IS_OLD };

/** With the 16 MB of a cursor's answer, this bounds the memory. */
const BATCH = 500;

/** An older node may never stop adding rows. Those are read as they are until the next start. */
const MAX_PASSES = 3;

/**
 * Rewrites each row of format 1 where it is, by one conditional write. So there is no lock and no
 * bookmark: any number of nodes may do this at once, and be killed anywhere.
 */
export async function convertFormat1(db: mongo.Db, options: EngineOptions): Promise<void> {
  for (const name of ORDER) {
    const rows = db.collection<OldRow>(options.prefix + name);
    await rows.createIndexes([LEFT]);
    await convertCollection(rows, name, options);
  }
}

async function convertCollection(
  rows: mongo.Collection<OldRow>,
  name: Name,
  { onProgress }: EngineOptions,
): Promise<void> {
  const left = { hint: LEFT.name };
  if (!(await rows.findOne(IS_OLD, left))) return;
  const total = await rows.estimatedDocumentCount();
  let done = Math.max(0, total - (await rows.countDocuments(IS_OLD, left)));
  const report = () => onProgress?.({ collection: name, done, total });
  // Only the last report says that all is done.
  const reportMidway = () => done < total && report();

  reportMidway();
  for (let pass = 0, isMissed = true; isMissed && pass < MAX_PASSES; pass += 1) {
    isMissed = false;
    for await (const batch of batchesOf(rows.find(IS_OLD, { ...left, batchSize: BATCH }))) {
      const writes = batch.map((row) => conversion(row, name));
      const { matchedCount } = await rows.bulkWrite(writes, { ...REPLICATED, ordered: false });
      isMissed ||= matchedCount < batch.length;
      done += batch.length;
      reportMidway();
    }
  }
  done = total;
  report();
}

async function* batchesOf(cursor: mongo.FindCursor<OldRow>): AsyncGenerator<OldRow[]> {
  try {
    while (await cursor.hasNext()) yield cursor.readBufferedDocuments();
  } finally {
    await cursor.close();
  }
}

function conversion(row: OldRow, name: Name): mongo.AnyBulkWriteOperation<OldRow> {
  const { _id, json, version } = row;
  // It misses if anyone has written since. The version alone starts again after a removal.
  const filter = { _id, json, ...(version !== undefined && { version }) };
  const $set: mongo.Document =
    name === 'events' ? eventFields(row) : { ...codecOf(name).fieldsOf(json), __v: version };
  // Without these two, an older node can neither read the row nor match it to write.
  return { updateOne: { filter, update: { $set, $unset: { json: true, version: true } } } };
}
