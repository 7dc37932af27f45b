import type { mongo } from 'mongoose';
import type { Engine, EngineOptions, MongooseConnection } from '../engine/engine.js';
import type { StoreReport } from '../store.js';
import { batchedWrite } from './bulk-writes.js';
import { DURABLE, type Expiring, expiredAt, type Shared } from './commands.js';
import { borrow, cannotOpen, connect, type Link } from './connect.js';
import { documentTable } from './documents.js';
import { eventTable } from './events.js';
import { answerOf, isDuplicate } from './faults.js';
import { Line } from './line.js';
import { recordTable } from './records.js';
import { missingIndexes, prepareSchema } from './schema.js';

export async function openMongo(
  target: string | MongooseConnection,
  options: EngineOptions,
): Promise<Engine> {
  const { prefix, clock } = options;
  const { db, close } = await prepared(target, options);
  const shared = { clock, line: new Line() };
  return {
    records: recordTable(db.collection(`${prefix}records`), shared),
    events: eventTable(db.collection(`${prefix}events`), shared),
    documents: (name) => documentTable(db.collection(prefix + name), name, shared),
    spend: spendingIn(db.collection(`${prefix}spent`), shared),
    ping: async () => void (await answerOf(db.command({ ping: 1 }, { readPreference: 'primary' }))),
    inspect: () => answerOf(report(db, prefix)),
    close,
  };
}

async function prepared(
  target: string | MongooseConnection,
  options: EngineOptions,
): Promise<Link> {
  let link: Link | undefined;
  try {
    link = await (typeof target === 'string' ? connect(target) : borrow(target));
    await prepareSchema(link.db, options);
    return link;
  } catch (error) {
    await link?.close();
    throw cannotOpen(error);
  }
}

function spendingIn(spent: mongo.Collection<Expiring>, shared: Shared): Engine['spend'] {
  const write = batchedWrite(shared, spent, DURABLE);
  return async (key, expiresAt, now) => {
    // Takes over an expired mark or makes a new one. Beside a live one, it collides on `_id`.
    const filter = { _id: key, ...expiredAt(now) };
    const update = { $set: { expiresAt: new Date(expiresAt) } };
    try {
      await write({ updateOne: { filter, update, upsert: true } });
      return true;
    } catch (error) {
      if (isDuplicate(error)) return false;
      throw error;
    }
  };
}

async function report(db: mongo.Db, prefix: string): Promise<StoreReport> {
  const hello = await db.command({ hello: 1 });
  const build = await db.command({ buildInfo: 1 });
  return {
    engine: 'mongodb',
    version: String(build.version),
    replicated: 'setName' in hello || hello.msg === 'isdbgrid',
    time: Number(hello.localTime),
    missingIndexes: await missingIndexes(db, prefix),
  };
}
