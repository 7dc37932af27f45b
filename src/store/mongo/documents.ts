import type { mongo } from 'mongoose';
import type { DocumentTable, NewDocument, ParsedDocument } from '../engine/engine.js';
import type { Key } from '../engine/keys.js';
import { Turns } from '../engine/turns.js';
import { ifGiven } from '../engine/values.js';
import type { Collection, WriteOutcome } from '../store.js';
import { batchedUpdateIf } from './bulk-writes.js';
import { batchedFind, DURABLE, type Expiring, expiredAt, liveAt, type Shared } from './commands.js';
import { answerOf, isDuplicate, member } from './faults.js';
import { codecOf } from './schemas/rows.js';

/** The value's own fields stand beside these. */
interface Row extends Expiring {
  __v?: number;
  /** In place of `__v`, in a row of format 1. */
  version?: number;
  position: Key;
  groups: Key[];
  keys?: Key[];
}

export function documentTable(
  documents: mongo.Collection<Row>,
  collection: Collection,
  shared: Shared,
): DocumentTable {
  const { clock } = shared;
  const codec = codecOf(collection);
  const toRow = (row: Row): ParsedDocument => ({
    id: row._id,
    version: row.__v ?? Number(row.version),
    position: row.position,
    value: codec.valueIn(row),
  });
  const turns = new Turns();
  const byId = batchedFind(
    shared,
    (ids) => documents.find({ _id: { $in: ids } }),
    (row) => [row._id],
  );
  const byKey = batchedFind(
    shared,
    (keys) => documents.find({ keys: { $in: keys } }),
    (row) => row.keys ?? [],
  );

  const updateIf = batchedUpdateIf(shared, documents);

  /** Alone, since only the error of a single write names the index in which it collided. */
  async function create(document: NewDocument): Promise<WriteOutcome> {
    // It replaces an expired document. Beside a live one, the upsert collides on `_id`.
    const filter = { _id: document.id, ...expiredAt(clock()) };
    try {
      await answerOf(
        documents.replaceOne(filter, toStored(document, collection), { ...DURABLE, upsert: true }),
      );
      return 'written';
    } catch (error) {
      if (!isDuplicate(error)) throw error;
      return member(member(error, 'keyPattern'), 'keys') ? 'key-taken' : 'stale';
    }
  }

  async function update(document: NewDocument): Promise<WriteOutcome> {
    const filter = { _id: document.id, ...atVersion(document.version - 1), ...liveAt(clock()) };
    const replacement = { _id: document.id, ...toStored(document, collection) };
    try {
      return (await updateIf(filter, { document: replacement })) ? 'written' : 'stale';
    } catch (error) {
      if (!isDuplicate(error)) throw error;
      return 'key-taken';
    }
  }

  async function write(document: NewDocument): Promise<WriteOutcome> {
    const swap = document.version === 1 ? create : update;
    const outcome = await swap(document);
    if (outcome !== 'key-taken') return outcome;
    // The unique index also counts expired documents. Whoever removes one, its keys are then free.
    const expired = { keys: { $in: document.keys }, ...expiredAt(clock()) };
    await answerOf(documents.deleteMany(expired, { ...DURABLE, hint: 'keys' }));
    return swap(document);
  }

  return {
    get: async (id) => ifGiven(await byId(id), toRow),
    getByKey: async (key) => ifGiven(await byKey(key), toRow),
    write: (document) => turns.take([document.id], () => write(document)),
    remove: (id, version) =>
      turns.take([id], async () => {
        const filter = {
          _id: id,
          ...(version !== undefined && atVersion(version)),
          ...liveAt(clock()),
        };
        return (await answerOf(documents.deleteOne(filter, DURABLE))).deletedCount === 1;
      }),
    async list(group, { from, to, limit }) {
      const filter = { groups: group, position: { $gte: from, $lt: to }, ...liveAt(clock()) };
      const found = documents.find(filter, { sort: { position: 1 }, limit, hint: 'groups' });
      return (await answerOf(found.toArray())).map(toRow);
    },
  };
}

function atVersion(version: number): Pick<mongo.Filter<Row>, '$or'> {
  return { $or: [{ __v: version }, { version }] };
}

export function toStored(
  { version, json, position, groups, keys, expiresAt }: NewDocument,
  collection: Collection,
): Omit<Row, '_id'> {
  return {
    ...codecOf(collection).fieldsOf(json),
    __v: version,
    position,
    groups,
    // Two empty lists would collide in the unique index.
    ...(keys.length > 0 && { keys }),
    ...(expiresAt !== undefined && { expiresAt: new Date(expiresAt) }),
  };
}
