import { Mongoose } from 'mongoose';
import { describe, it, type TestContext } from 'vitest';
import { UnavailableError } from '../../src/outcomes/errors.js';
import { DAY } from '../../src/runtime/clock.js';
import { openStore } from '../../src/store/opening/open-store.js';
import type { Store } from '../../src/store/store.js';
import { startMongod, startReplicaSet } from '../support/mongod.js';
import { HAS_MONGOD } from '../support/stores.js';
import { anEvent, times } from './open.js';

const EVENTUALLY = { timeout: 20_000 };

async function ownServer(onTestFinished: TestContext['onTestFinished'], parameter: string) {
  const mongod = await startMongod({ args: [`--setParameter=${parameter}`] });
  onTestFinished(mongod.stop);
  const connection = new Mongoose().createConnection(mongod.url('auth'));
  onTestFinished(() => connection.close());
  return { connection, store: await openStore(connection, { clock: () => 0 }) };
}

function callEverything(store: Store) {
  return [
    store.ping(),
    store.inspect(),
    store.spend('during', Infinity),
    store.records.get('Token', 'a'),
    store.records.put('Token', 'a', {}, {}),
    store.records.consume('Token', 'b'),
    store.events.append(anEvent('a', 1), Infinity),
    store.documents('links').list({ limit: 1 }),
    // These take turns, and would outlast the test if each waited for its own timeout.
    times(20, (i) => store.documents('links').write('a', i, {})),
  ];
}

// Each test has servers of its own, and mostly waits.
describe.skipIf(!HAS_MONGOD).concurrent('a MongoDB server of its own', () => {
  it.for([
    { state: 'dead', leave: 'kill', comeBack: 'restart' },
    { state: 'hanging', leave: 'pause', comeBack: 'resume' },
  ])(
    'a $state server fails every call, and is used again later',
    async ({ leave, comeBack }, { expect, onTestFinished }) => {
      const mongod = await startMongod();
      onTestFinished(mongod.stop);
      const connection = new Mongoose().createConnection(mongod.url('auth'));
      onTestFinished(() => connection.close());
      const stores = [await openStore(mongod.url('auth')), await openStore(connection)];
      onTestFinished(() => stores[0].close());
      await stores[0].spend('before', Infinity);

      await mongod[leave]();
      await Promise.all([
        ...stores
          .flatMap(callEverything)
          .map((call) => expect(call).rejects.toThrow(UnavailableError)),
        expect(openStore(mongod.url('auth'))).rejects.toThrow(
          /^store: cannot reach MongoDB; start it/,
        ),
      ]);

      await mongod[comeBack]();
      for (const store of stores) {
        await expect.poll(() => store.spend('before', Infinity), EVENTUALLY).toBe(false);
      }
    },
  );

  it('a new primary has what the old one acknowledged, and a minority takes no write', {
    timeout: 90_000,
  }, async ({ expect, onTestFinished }) => {
    const set = await startReplicaSet();
    onTestFinished(set.stop);
    const store = await openStore(`${set.url('auth')}&readPreference=secondary`);
    onTestFinished(() => store.close());
    expect((await store.inspect()).replicated).toBe(true);
    await store.spend('before', Infinity);
    await store.records.put('Session', 'a', { n: 1 }, {});

    const first = await set.primary();
    await first.kill();
    await expect.poll(() => store.spend('before', Infinity), EVENTUALLY).toBe(false);
    expect(await store.records.get('Session', 'a')).toEqual({ payload: { n: 1 } });

    const second = await set.primary();
    await set.members.find((member) => member !== first && member !== second)?.kill();
    const spends = ['before', 'alone'].map((key) => store.spend(key, Infinity));
    await Promise.all(spends.map((spend) => expect(spend).rejects.toThrow(UnavailableError)));
  });

  it('lets reads pass a write that goes unanswered, but no write to its key', async ({
    expect,
    onTestFinished,
  }) => {
    const { store, connection } = await ownServer(onTestFinished, 'enableTestCommands=1');
    const { records } = store;
    await connection.db.admin().command({
      configureFailPoint: 'failCommand',
      mode: { times: 1 },
      data: { failCommands: ['update'], blockConnection: true, blockTimeMS: 6000 },
    });

    const stalled = expect(records.put('Session', 'a', {}, {})).rejects.toThrow(UnavailableError);
    const read = records.get('Session', 'other').then(() => 'read first');
    expect(await Promise.race([read, stalled])).toBe('read first');
    await stalled;
    await expect(records.remove('Session', 'a')).rejects.toThrow(UnavailableError);
    await expect.poll(() => records.remove('Session', 'a').then(() => true), EVENTUALLY).toBe(true);
    expect(await records.get('Session', 'a')).toBeUndefined();
  });

  it('answers nobody in a batch that no majority acknowledged', async ({
    expect,
    onTestFinished,
  }) => {
    const { store, connection } = await ownServer(onTestFinished, 'enableTestCommands=1');
    await store.spend('before', Infinity);
    await connection.db.admin().command({
      configureFailPoint: 'failCommand',
      mode: 'alwaysOn',
      data: { failCommands: ['update'], writeConcernError: { code: 64, errmsg: 'timed out' } },
    });
    const spends = ['before', 'new'].map((key) => store.spend(key, Infinity));
    await Promise.all(spends.map((spend) => expect(spend).rejects.toThrow(UnavailableError)));
  });

  it('removes expired rows by itself', async ({ expect, onTestFinished }) => {
    const { store, connection } = await ownServer(onTestFinished, 'ttlMonitorSleepSecs=1');
    for (const [id, expiresAt] of Object.entries({ old: 1, new: Date.now() + DAY })) {
      await store.spend(id, expiresAt);
      await store.records.put('Token', id, {}, { expiresAt });
      await store.documents('links').write(id, 0, {}, { expiresAt });
      await store.events.append(anEvent(id, 1), expiresAt);
    }
    const count = (name: string) => connection.db.collection(`passkeys_${name}`).countDocuments();
    const counts = () => Promise.all(['spent', 'records', 'links', 'events'].map(count));
    await expect.poll(counts, EVENTUALLY).toEqual([1, 1, 1, 1]);
  });
});
