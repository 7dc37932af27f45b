import globalMongoose, { Mongoose } from 'mongoose';
import { describe, expect, it, onTestFinished } from 'vitest';
import { batchedUpdateIf } from '../../src/store/mongo/bulk-writes.js';
import { Line } from '../../src/store/mongo/line.js';
import { openStore } from '../../src/store/opening/open-store.js';
import { HAS_MONGOD, storeUrl } from '../support/stores.js';
import { fill, runEveryQuery } from './every-query.js';
import { anEvent, open, times } from './open.js';

/** A host's own connection, still connecting. */
function hostConnection(url = storeUrl('mongodb')) {
  const connection = new Mongoose().createConnection(url, { monitorCommands: true });
  onTestFinished(() => connection.close());
  return connection;
}

async function watched(url?: string) {
  const connection = hostConnection(url);
  const store = await open(connection);
  const commands = [];
  connection.getClient().on('commandStarted', ({ command }) => commands.push(command));
  return { store, commands, db: connection.db };
}

describe.skipIf(!HAS_MONGOD)('the MongoDB store', () => {
  it("uses a host's connection without a model, and leaves it open", async () => {
    const connection = hostConnection();
    const store = await openStore(connection);
    await store.spend('key', Infinity);
    await store.close();
    expect(connection.modelNames()).toEqual([]);
    expect(await connection.db.collection('passkeys_spent').countDocuments()).toBe(1);
    for (const { name } of await connection.listCollections()) expect(name).toMatch(/^passkeys_/);
  });

  it('leaves the global mongoose alone', async () => {
    await open(storeUrl('mongodb'));
    expect(globalMongoose.connections.map(({ readyState }) => readyState)).toEqual([0]);
  });

  it('names the fix for a connection that was never opened, and for a wrong password', async () => {
    await expect(openStore(new Mongoose().connection)).rejects.toThrow(/^store: .*connect\(\)/);
    const url = storeUrl('mongodb').replace('//', '//ada:hunter2@');
    await expect(openStore(url)).rejects.toThrow(/^store: MongoDB refused the user or password/);
  });

  it('refuses a newer format before it makes a collection', async () => {
    const connection = await hostConnection().asPromise();
    await connection.db.collection('passkeys_format').insertOne({ _id: 'format', version: 3 });
    await expect(openStore(connection)).rejects.toThrow(/^store: .*format 3.*upgrade/);
    expect(await connection.listCollections()).toHaveLength(1);
  });

  it('reports a missing index', async () => {
    const { store, db } = await watched();
    await db.collection('passkeys_accounts').dropIndex('keys');
    await db.collection('passkeys_spent').drop();
    const { missingIndexes } = await store.inspect();
    expect(missingIndexes).toEqual(['passkeys_spent.expiresAt', 'passkeys_accounts.keys']);
  });

  it('answers every query from an index, reading little more than it returns', async () => {
    const { store, commands, db } = await watched();
    await fill(store);
    commands.length = 0;
    await runEveryQuery(store);

    const queries = commands.filter((command) => !command.insert);
    expect(queries.length).toBeGreaterThan(45);
    for (const { lsid, $db, writeConcern, readConcern, ...explain } of queries) {
      const { queryPlanner, executionStats } = await db.command({
        explain,
        verbosity: 'executionStats',
      });
      const query = JSON.stringify(explain);
      expect(JSON.stringify(queryPlanner.winningPlan), query).not.toMatch(
        /COLLSCAN|"SORT"|"indexName":"expiresAt"/,
      );
      expect(executionStats.totalKeysExamined, query).toBeLessThan(6);
    }
  });

  it('sends concurrent calls of one kind as one command', async () => {
    const { store, commands } = await watched();
    await times(30, (i) =>
      Promise.all([
        store.records.put('Token', `${i}`, {}, {}),
        store.records.get('Token', `${i}`),
        store.documents('accounts').getByKey(`${i}`),
        store.events.append(anEvent(`${i}`, i), Infinity),
        store.spend(`${i}`, Infinity),
      ]),
    );
    expect(commands).toHaveLength(5);
  });

  it('sends concurrent conditional writes together, and stores nothing for a miss', async () => {
    const { store, commands, db } = await watched();
    await times(30, (i) =>
      Promise.all([
        store.records.consume('Code', `${i}`),
        store.documents('accounts').write(`${i}`, 1, {}),
      ]),
    );
    expect(commands.map(({ updates }) => updates.length)).toEqual([30, 30]);
    for (const name of ['passkeys_records', 'passkeys_accounts']) {
      expect(await db.collection(name).countDocuments()).toBe(0);
    }
  });

  it('does not take an insert for a conditional write that matched', async () => {
    const { db } = await hostConnection().asPromise();
    const updateIf = batchedUpdateIf({ line: new Line(), clock: Date.now }, db.collection('rows'));
    // No key of the store is null, and for that one alone MongoDB lets the insert through.
    const updates = ['absent', null].map((_id) => updateIf({ _id }, { $set: { used: true } }));
    for (const { reason } of await Promise.allSettled(updates)) {
      expect(reason?.message).toMatch(/does not answer conditional writes as MongoDB does/);
    }
  });

  it('fails only the caller whose write in a batch is refused', async () => {
    const { store, db } = await watched();
    await db.command({ collMod: 'passkeys_records', validator: { json: { $ne: '{"i":1}' } } });
    const puts = [0, 1, 2].map((i) => store.records.put('Token', `${i}`, { i }, {}));
    const results = await Promise.allSettled(puts);
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  });

  it("waits for a majority, and for the journal where it matters, whatever the host's URL says", async () => {
    const { store, commands } = await watched(`${storeUrl('mongodb')}?w=0`);
    const concerns = () => commands.splice(0).map(({ writeConcern }) => writeConcern);
    await store.records.put('Token', 'a', {}, {});
    await store.events.append(anEvent('a', 1), Infinity);
    expect(concerns()).toEqual(Array(2).fill({ w: 'majority', j: false }));
    await store.spend('a', Infinity);
    await store.records.consume('Token', 'a');
    await store.records.remove('Token', 'a');
    await store.records.removeByGrant('Token', 'a');
    await store.documents('links').write('a', 0, {});
    await store.documents('links').write('a', 1, {});
    await store.documents('links').remove('a');
    expect(concerns()).toEqual(Array(7).fill({ w: 'majority', j: true }));
  });
});
