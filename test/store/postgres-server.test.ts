import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { UnavailableError } from '../../src/outcomes/errors.js';
import { openStore } from '../../src/store/opening/open-store.js';
import { type Postgres, startPostgres } from '../support/postgres.js';
import { HAS_POSTGRES } from '../support/stores.js';
import { open, times } from './open.js';
import { hostPool } from './postgres-database.js';

describe.skipIf(!HAS_POSTGRES)('a PostgreSQL that would put its commits off', () => {
  let server: Postgres;

  beforeAll(async () => {
    // What has reached the kernel outlives `kill -9`, so the disk can be spared.
    const lazy = { synchronous_commit: 'off', wal_writer_delay: '10s', fsync: 'off' };
    server = await startPostgres(lazy);
  });
  afterAll(() => server.stop());

  it('is killed beside idle and busy connections, and comes back with all it acknowledged', async () => {
    const store = await open(server.url);
    await times(4, (i) => store.spend(`${i}`, Infinity));
    await server.kill();
    await expect(store.ping()).rejects.toThrow(UnavailableError);
    await expect(openStore(server.url)).rejects.toThrow(/^store: cannot reach PostgreSQL/);
    await server.restart();
    expect(await times(4, (i) => store.spend(`${i}`, Infinity))).toEqual(Array(4).fill(false));

    server.pause();
    const cutOff = expect(store.ping()).rejects.toThrow(UnavailableError);
    await new Promise(setImmediate);
    await server.restart();
    await cutOff;
  });

  it('hangs: every call gives up, and both the store and a pool can close', async () => {
    const pool = hostPool(server.url);
    const stores = [await openStore(server.url), await openStore(pool)];
    await times(2, (i) => stores[i].ping());
    server.pause();
    const calls = stores.flatMap((store) => [
      store.ping(),
      store.records.get('Session', 'a'),
      ...[0, 1, 2].map((version) => store.documents('links').write('a', version, {})),
    ]);
    await Promise.all(calls.map((call) => expect(call).rejects.toThrow(UnavailableError)));
    const destroyed = [];
    pool.on('release', (isDestroyed) => destroyed.push(isDestroyed));
    await stores[1].close();
    expect(destroyed).toContain(true);
    await stores[0].close();
    server.resume();
  });
});
