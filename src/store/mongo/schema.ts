import type { mongo } from 'mongoose';
import type { EngineOptions } from '../engine/engine.js';
import { pendingMigrations } from '../engine/format.js';
import { DURABLE } from './commands.js';
import { answerOf, member } from './faults.js';
import { convertFormat1 } from './migration.js';
import { SCHEMAS } from './schemas/collections.js';

interface Format {
  _id: 'format';
  version: number;
  /** The format that the database was made in. Rows of that format may be left, or be added. */
  since?: number;
}

/** Format 1 kept each value as JSON text, and format 2 keeps it as fields. */
const FORMATS = ['text', 'fields'];

const NAMESPACE_NOT_FOUND = 26;

const INDEXES = Object.entries(SCHEMAS).map(
  ([name, schema]): [string, mongo.IndexDescription[]] => [
    name,
    // The two libraries each have their own types for the same keys and options.
    schema.indexes().map(([key, options]) => ({ ...options, key }) as mongo.IndexDescription),
  ],
);

export async function prepareSchema(db: mongo.Db, options: EngineOptions): Promise<void> {
  const { prefix } = options;
  const { since = 1 } = await raiseFormat(db.collection<Format>(`${prefix}format`));
  // No deadline from here on: rewriting data or building an index takes as long as it takes.
  if (since === 1) await convertFormat1(db, options);
  await Promise.all(
    INDEXES.map(([name, indexes]) => db.collection(prefix + name).createIndexes(indexes)),
  );
}

/** Before any row changes, so that no older node starts on data that is half converted. */
async function raiseFormat(formats: mongo.Collection<Format>): Promise<Format> {
  const stored = await answerOf(formats.findOne({ _id: 'format' }));
  const isCurrent = pendingMigrations(FORMATS, stored ? stored.version : 0).length === 0;
  if (stored && isCurrent) return stored;
  const version = FORMATS.length;
  const change = { $max: { version }, $setOnInsert: { since: version } };
  await formats.updateOne({ _id: 'format' }, change, { ...DURABLE, upsert: true });
  return raiseFormat(formats);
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
