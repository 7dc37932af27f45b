import type { mongo } from 'mongoose';
import { SECOND } from '../../runtime/clock.js';
import { REMOVAL_DELAY } from '../engine/engine.js';
import { pendingMigrations } from '../engine/format.js';
import { COLLECTIONS } from '../store.js';
import { DURABLE } from './commands.js';
import { answerOf, member } from './faults.js';

/** There is no lock, so a step must be safe to repeat, and to run on two nodes at once. */
const MIGRATIONS: readonly ((db: mongo.Db, prefix: string) => Promise<void>)[] = [
  // Format 1 needs nothing but its indexes, which also make the collections.
  async () => {},
];

const NAMESPACE_NOT_FOUND = 26;

/** An index of only the rows that have `field`, named after it. */
function by(field: string, then = {}, options = {}): mongo.IndexDescription {
  const partialFilterExpression = { [field]: { $exists: true } };
  return { name: field, key: { [field]: 1, ...then }, partialFilterExpression, ...options };
}

const EXPIRY = by('expiresAt', {}, { expireAfterSeconds: REMOVAL_DELAY / SECOND });
const OF_DOCUMENTS = [EXPIRY, by('keys', {}, { unique: true }), by('groups', { position: 1 })];

const INDEXES: [collection: string, indexes: mongo.IndexDescription[]][] = Object.entries({
  records: [EXPIRY, by('alias'), by('grant'), by('account')],
  spent: [EXPIRY],
  events: [EXPIRY, by('account', { _id: 1 }), by('tenants', { _id: 1 })],
  ...Object.fromEntries(COLLECTIONS.map((name) => [name, OF_DOCUMENTS])),
});

export async function prepareSchema(db: mongo.Db, prefix: string): Promise<void> {
  const formats = db.collection<{ _id: string; version: number }>(`${prefix}format`);
  const stored = await answerOf(formats.findOne({ _id: 'format' }));
  // No deadline from here on: rewriting data or building an index takes as long as it takes.
  for (const { format, migrate } of pendingMigrations(MIGRATIONS, stored ? stored.version : 0)) {
    await migrate(db, prefix);
    const options = { ...DURABLE, upsert: true };
    await formats.updateOne({ _id: 'format' }, { $max: { version: format } }, options);
  }
  await Promise.all(
    INDEXES.map(([name, indexes]) => db.collection(prefix + name).createIndexes(indexes)),
  );
}

export async function missingIndexes(db: mongo.Db, prefix: string): Promise<string[]> {
  const missing = INDEXES.map(async ([name, indexes]) => {
    const present = await indexNames(db.collection(prefix + name));
    return indexes
      .filter((index) => !present.includes(index.name))
      .map((index) => `${prefix}${name}.${index.name}`);
  });
  return (await Promise.all(missing)).flat();
}

async function indexNames(collection: mongo.Collection): Promise<unknown[]> {
  try {
    return (await collection.listIndexes().toArray()).map((index) => index.name);
  } catch (error) {
    if (member(error, 'code') === NAMESPACE_NOT_FOUND) return [];
    throw error;
  }
}
