import type { mongo } from 'mongoose';
import { UnavailableError } from '../../outcomes/errors.js';
import type { Key } from '../engine/keys.js';
import { batched } from './batch.js';
import { DURABLE, type Expiring, type REPLICATED, type Shared } from './commands.js';
import { answerOf, isAway } from './faults.js';

type Concern = typeof DURABLE | typeof REPLICATED;

/** Some fields, or the whole of a row that has a `position`. */
type Change = { $set: mongo.Document } | { document: mongo.Document };

interface Outcome {
  matched: number;
  /** The code of each refused write, by its index. */
  refusals: Map<number, unknown>;
}

/** The server's code for a write that would change `_id`. */
const IMMUTABLE_FIELD = 66;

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
  concern: Concern,
): (write: mongo.AnyBulkWriteOperation<Row>) => Promise<void> {
  return batched(line, async (writes: mongo.AnyBulkWriteOperation<Row>[]) => {
    const { refusals } = await send(collection, writes, concern);
    return (_, index) => {
      if (refusals.has(index)) throw new RefusedWrite(refusals.get(index));
    };
  });
}

/**
 * Updates a row if it matches `filter`, and says whether it did. A bulk write only adds its matches
 * up. So each update is an upsert whose insert cannot succeed, and a miss is that write's own error.
 */
export function batchedUpdateIf<Row extends Expiring>(
  { line }: Shared,
  collection: mongo.Collection<Row>,
): (filter: mongo.Filter<Row> & { _id: Key }, change: Change) => Promise<boolean> {
  const write = batched(line, async (writes: mongo.AnyBulkWriteOperation<Row>[]) => {
    const { matched, refusals } = await send(collection, writes, DURABLE);
    // A server that let such an insert through would make a used code look unused.
    if (matched + refusals.size !== writes.length) {
      throw new Error('store: the database does not answer conditional writes as MongoDB does');
    }
    return (_, index) => {
      if (!refusals.has(index)) return true;
      if (refusals.get(index) === IMMUTABLE_FIELD) return false;
      throw new RefusedWrite(refusals.get(index));
    };
  });
  return (filter, change) =>
    write({ updateOne: { filter, update: neverInserting(change), upsert: true } });
}

function neverInserting(change: Change): mongo.Document {
  if ('$set' in change) return { ...change, $setOnInsert: { _id: null } };
  // What an upsert would insert has no position. `$literal` keeps text from being read as a path.
  return [{ $replaceWith: { $cond: ['$position', { $literal: change.document }, { _id: null }] } }];
}

function send<Row extends Expiring>(
  collection: mongo.Collection<Row>,
  writes: mongo.AnyBulkWriteOperation<Row>[],
  concern: Concern,
): Promise<Outcome> {
  const sent = collection.bulkWrite(writes, { ...concern, ordered: false });
  return answerOf(
    sent.then(({ matchedCount }) => ({ matched: matchedCount, refusals: new Map() }), outcomeIn),
  );
}

/** Throws unless every write that was not refused is acknowledged. */
function outcomeIn(error: mongo.MongoBulkWriteError): Outcome {
  const refused = [error.writeErrors ?? []].flat();
  if (error.result?.getWriteConcernError() || refused.some(isAway)) {
    throw new UnavailableError('store: MongoDB did not acknowledge a write');
  }
  if (refused.length === 0) throw error;
  const refusals = new Map(refused.map(({ index, code }) => [index, code]));
  return { matched: error.result.matchedCount, refusals };
}
