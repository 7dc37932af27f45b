import type { mongo } from 'mongoose';
import { SetupError, UnavailableError } from '../../outcomes/errors.js';
import type { MongooseConnection } from '../engine/engine.js';
import { PATIENCE } from '../engine/engine.js';
import { answerOf, isAway, member } from './faults.js';

export interface Link {
  db: mongo.Db;
  close(): Promise<void>;
}

/** Whatever the URL or the host's connection says, a read must see every acknowledged write. */
const DB_OPTIONS = {
  readPreference: 'primary',
  writeConcern: { w: 'majority' },
  // Nor may a host's own settings hand numbers over in wrappers.
  promoteValues: true,
} as const;

/** The driver gives up with the caller, so that an outage leaves no backlog of commands. */
const TIMEOUTS = {
  serverSelectionTimeoutMS: PATIENCE,
  connectTimeoutMS: PATIENCE,
  waitQueueTimeoutMS: PATIENCE,
};

const UNAUTHORIZED = 13;
const AUTHENTICATION_FAILED = 18;

export async function connect(url: string): Promise<Link> {
  const { Mongoose } = await import('mongoose');
  // An instance of its own, so that the host's `mongoose.connections` and settings stay apart.
  const connection = new Mongoose().createConnection();
  // Saying goodbye to a server that hangs must not hold up a shutdown.
  const close = async () => void (await answerOf(connection.destroy()).catch(() => {}));
  try {
    await answerOf(connection.openUri(url, TIMEOUTS));
  } catch (error) {
    void close();
    throw error;
  }
  return { db: databaseOf(connection), close };
}

export async function borrow(connection: MongooseConnection): Promise<Link> {
  await answerOf(connection.asPromise());
  if (!connection.getClient()) {
    throw new SetupError('store: the mongoose connection is not open; call connect() first');
  }
  return { db: databaseOf(connection), close: async () => {} };
}

function databaseOf(connection: MongooseConnection): mongo.Db {
  // The driver may be another copy than ours, with the same methods.
  const client = connection.getClient() as mongo.MongoClient;
  const readConcern = { level: 'local' } as mongo.ReadConcern;
  return client.db(connection.name, { ...DB_OPTIONS, readConcern });
}

/** The driver's message and the cause are left out, since they may quote the URL's password. */
export function cannotOpen(error: unknown): SetupError {
  return error instanceof SetupError ? error : new SetupError(`store: ${diagnosis(error)}`);
}

function diagnosis(error: unknown): string {
  const name = String(member(error, 'name'));
  const code = member(error, 'code');
  if (error instanceof UnavailableError || isAway(error) || member(error, 'syscall')) {
    return 'cannot reach MongoDB; start it, or correct the host, port, replicaSet and tls in the URL';
  }
  if (code === AUTHENTICATION_FAILED) {
    return 'MongoDB refused the user or password; correct them, or authSource, in the URL';
  }
  if (code === UNAUTHORIZED) {
    return 'MongoDB denied access; put a user with the readWrite role on this database in the URL';
  }
  if (name === 'MongoServerError') {
    const reason = member(error, 'codeName') ?? code;
    return `MongoDB refused to set up the collections (${reason}); use another database or prefix`;
  }
  return (
    `the MongoDB URL cannot be used (${name}); write mongodb://user:password@host:27017/database, ` +
    'with the password percent-encoded and only options that the driver knows'
  );
}
