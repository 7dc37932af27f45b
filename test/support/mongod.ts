import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MongoInstance } from 'mongodb-memory-server-core';
import { mongo } from 'mongoose';
import { findMongod } from './find-mongod.js';
import { freePort } from './services.js';

export { findMongod };

export interface Mongod {
  /** `127.0.0.1:PORT` */
  readonly host: string;
  readonly pid: number;
  url(database: string): string;
  /** `kill -9`. The data stays. */
  kill(): Promise<void>;
  /** Starts it again on the same port and data, killing it first if it runs. */
  restart(): Promise<void>;
  /** Makes it hang: connections stay open, and nothing is answered. */
  pause(): void;
  resume(): void;
  /** Ends it and deletes its data. */
  stop(): Promise<void>;
}

export interface ReplicaSet {
  readonly members: Mongod[];
  url(database: string): string;
  /** Waits until a member takes writes. */
  primary(): Promise<Mongod>;
  stop(): Promise<void>;
}

const ARGS = ['--quiet', '--nounixsocket', '--setParameter=diagnosticDataCollectionEnabled=false'];

/** A real mongod on a free loopback port. It ends with this process at the latest. */
export async function startMongod({
  replSet,
  args = [],
}: {
  replSet?: string;
  args?: string[];
} = {}): Promise<Mongod> {
  // Any installed version will do, so the library need not warn that it expected another.
  process.env.MONGOMS_SYSTEM_BINARY_VERSION_CHECK = 'false';
  const systemBinary = await findMongod();
  const port = await freePort();
  const dbPath = await mkdtemp(join(tmpdir(), 'passkeys-mongod-'));
  const launch = () =>
    MongoInstance.create({
      binary: { systemBinary },
      instance: {
        ip: '127.0.0.1',
        port,
        dbPath,
        replSet,
        storageEngine: 'wiredTiger',
        launchTimeout: 60_000,
        args: [...ARGS, ...args],
      },
    });
  let instance = await launch();

  async function kill(): Promise<void> {
    const child = instance.mongodProcess;
    if (child && child.exitCode === null && child.signalCode === null) {
      child.ref();
      child.kill('SIGKILL');
      await once(child, 'exit');
    }
    await instance.stop();
  }

  return {
    host: `127.0.0.1:${port}`,
    get pid() {
      const pid = instance.mongodProcess?.pid;
      if (pid === undefined) throw new Error('mongod is not running');
      return pid;
    },
    url: (database) => `mongodb://127.0.0.1:${port}/${database}`,
    kill,
    async restart() {
      await kill();
      instance = await launch();
    },
    pause: () => void instance.mongodProcess?.kill('SIGSTOP'),
    resume: () => void instance.mongodProcess?.kill('SIGCONT'),
    async stop() {
      await kill();
      await rm(dbPath, { recursive: true, force: true });
    },
  };
}

/** Three members, set to elect a new primary in about two seconds. */
export async function startReplicaSet(): Promise<ReplicaSet> {
  const replSet = 'passkeys';
  const members = await Promise.all([1, 2, 3].map(() => startMongod({ replSet })));
  const hosts = members.map(({ host }) => host);

  const primary = () => firstThat(members, (hello) => hello.isWritablePrimary, 'became primary');
  const stop = async () => void (await Promise.all(members.map((member) => member.stop())));

  try {
    const replSetInitiate = {
      _id: replSet,
      members: hosts.map((host, _id) => ({ _id, host })),
      // Once a chained member is elected, its former source can stop replicating for 20 s or more.
      settings: {
        electionTimeoutMillis: 1000,
        heartbeatIntervalMillis: 200,
        chainingAllowed: false,
      },
    };
    await command(members[0], { replSetInitiate }, 30_000);
    await primary();
    // A member that loses its source while it first copies the data acknowledges no write.
    for (const member of members) {
      await firstThat([member], (hello) => hello.isWritablePrimary || hello.secondary, 'caught up');
    }
  } catch (error) {
    await stop();
    throw error;
  }
  const url = (database: string) => `mongodb://${hosts.join()}/${database}?replicaSet=${replSet}`;
  return { members, url, primary, stop };
}

/** Waits for a member whose `hello` answer fits. */
async function firstThat(members: Mongod[], fits: (hello: mongo.Document) => boolean, did: string) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(100)) {
    for (const member of members) {
      const hello = await command(member, { hello: 1 }, 300).catch(() => undefined);
      if (hello && fits(hello)) return member;
    }
  }
  throw new Error(`None of ${members.map(({ host }) => host).join(', ')} ${did}`);
}

async function command(member: Mongod, body: object, timeout: number) {
  const options = {
    directConnection: true,
    serverSelectionTimeoutMS: timeout,
    connectTimeoutMS: timeout,
    socketTimeoutMS: timeout,
  };
  const client = new mongo.MongoClient(member.url('admin'), options);
  try {
    return await client.db().command(body);
  } finally {
    await client.close();
  }
}
