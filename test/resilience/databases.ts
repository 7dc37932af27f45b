import { type Mongod, startReplicaSet } from '../support/mongod.js';
import { startPostgres } from '../support/postgres.js';

export type Member = Pick<Mongod, 'kill' | 'restart' | 'pause' | 'resume'>;

/** What the nodes share. */
export interface Database {
  /** What the trials call all of it, and the member that takes the writes. */
  names: { whole: string; primary: string };
  members: Member[];
  url(store: string): string;
  /** Finds the primary. What it returns kills that at once, and resolves when it is back. */
  aimAtPrimary(): Promise<() => Promise<void>>;
  stop(): Promise<void>;
}

export async function replicaSet(): Promise<Database> {
  const { members, url, primary, stop } = await startReplicaSet();
  return {
    names: { whole: 'The whole replica set', primary: 'the primary' },
    members,
    url,
    // It stays away until another member has taken over with whatever had reached it.
    async aimAtPrimary() {
      const victim = await primary();
      return async () => {
        await victim.kill();
        await primary();
        await victim.restart();
      };
    },
    stop,
  };
}

/** Left to itself, this server would lose its last commits in a crash. */
export async function postgres(): Promise<Database> {
  const server = await startPostgres({ synchronous_commit: 'off', wal_writer_delay: '10s' });
  return {
    names: { whole: 'PostgreSQL', primary: 'PostgreSQL' },
    members: [server],
    url: (store) => `${server.url}?schema=${store}`,
    aimAtPrimary: async () => server.restart,
    stop: server.stop,
  };
}
