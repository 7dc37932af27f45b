import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { mongo } from 'mongoose';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { COLLECTIONS, type Store } from '../../src/store/store.js';
import { fixture, linesOf, loadDump, rowsOf } from '../fixtures/dump.js';
import {
  endProcesses,
  newFolder,
  SECRET,
  spawnCli,
  writeSettings,
} from '../support/server-process.js';
import { HAS_MONGOD, storeUrl } from '../support/stores.js';
import { holdingRelay } from './holding-relay.js';
import { open } from './open.js';

afterAll(endProcesses);

describe('the migration of SQLite', () => {
  it('keeps every row, and leaves a node of format 1 nothing that it can read or write', async () => {
    const file = join(newFolder(), 'auth.db');
    copyFileSync(fixture(1, 'deployment.db'), file);
    const oldNode = new Database(file);
    onTestFinished(() => void oldNode.close());
    const tables = oldNode
      .prepare("SELECT name FROM sqlite_schema WHERE type = 'table'")
      .pluck()
      .all();
    const everyRow = () =>
      Object.fromEntries(
        tables.map((name) => [name, oldNode.prepare(`SELECT * FROM ${name}`).raw().all()]),
      );
    const before = everyRow();
    const sent = JSON.parse(readFileSync(fixture(1, 'node.sqlite.json'), 'utf8'));
    const statements = Object.values<string>(sent).map((sql) => oldNode.prepare(sql));

    await open(`sqlite:${file}`);

    expect(statements).toHaveLength(15);
    for (const statement of statements)
      expect(() => statement.run([])).toThrow(/no (such )?column/);
    expect(everyRow()).toEqual({ ...before, passkeys_format: [[2]] });
  });
});

describe.skipIf(!HAS_MONGOD)('the migration of MongoDB', () => {
  const guessed = rowsOf(1, 'passkeys_accounts').find(({ keys }) => keys.includes('login:guessed'));

  async function released() {
    const url = storeUrl('mongodb');
    await loadDump(1, url);
    const client = new mongo.MongoClient(url);
    onTestFinished(() => client.close());
    const rows = (name: string) => client.db().collection<{ _id: string }>(`passkeys_${name}`);
    /** Sends what a node of format 1 sent for this call, and says whether it changed a row. */
    async function oldNode(wanted: string): Promise<boolean> {
      const { command } = linesOf(1, 'node.mongodb.jsonl').find(({ call }) => call === wanted);
      return (await client.db().command(command)).n === 1;
    }
    return { url, rows, oldNode };
  }

  async function expectValuesKept(store: Store): Promise<void> {
    for (const name of COLLECTIONS) {
      for (const { _id: id, version, json } of rowsOf(1, `passkeys_${name}`)) {
        expect(await store.documents(name).get(id)).toStrictEqual({
          id,
          version,
          data: JSON.parse(json),
        });
      }
    }
    const events = rowsOf(1, 'passkeys_events').map(({ json }) => JSON.parse(json));
    expect((await store.events.list({ limit: 99 })).items).toStrictEqual(
      events.toSorted((a, b) => (a.id < b.id ? 1 : -1)),
    );
  }

  it('keeps every value, which a node of format 1 can then neither read nor change', async () => {
    const { url, rows, oldNode } = await released();
    const store = await open(url);
    for (const call of ['rename', 'remove', 'create over']) {
      expect(await oldNode(call), call).toBe(false);
    }
    await expectValuesKept(store);
    for (const name of [...COLLECTIONS, 'events']) {
      expect(await rows(name).countDocuments({ json: { $exists: true } }), name).toBe(0);
      // Its queries still find each row, and fail on it. To find none would mean "no such passkey".
      const indexed = rowsOf(1, `passkeys_${name}`).map(({ json, version, ...rest }) => rest);
      expect(await rows(name).find().toArray()).toMatchObject(indexed);
    }
    for (const name of ['records', 'spent']) {
      expect(await rows(name).find().toArray()).toEqual(rowsOf(1, `passkeys_${name}`));
    }
    expect((await store.inspect()).missingIndexes).toEqual([]);
  });

  it('keeps what a node of format 1 writes between its own read and write, and afterwards', async () => {
    const { url, rows, oldNode } = await released();
    const relay = await holdingRelay(url, 1);
    const opening = open(relay.url);
    await relay.held;
    expect(await oldNode('rename')).toBe(true);
    // Removed and made again, a row is at the same version with another value.
    const kim = { keys: 'login:kim' };
    await rows('accounts').updateOne(kim, { $set: { json: '{"login":"kim","name":"Another"}' } });
    relay.release();
    const store = await opening;
    expect(await rows('accounts').findOne({ login: 'guessed' })).toMatchObject({
      name: 'Renamed',
      __v: guessed.version + 1,
    });
    expect(await rows('accounts').findOne(kim)).toMatchObject({ name: 'Another' });

    expect([await oldNode('sign up'), await oldNode('log')]).toEqual([true, true]);
    const accounts = store.documents('accounts');
    expect(await accounts.getByKey('login:late')).toMatchObject({
      version: 1,
      data: { id: 'late' },
    });
    expect((await store.events.list({ accountId: 'late', limit: 9 })).items).toHaveLength(1);
    expect(await accounts.write('late', 1, { login: 'late' })).toBe('written');
    expect(await rows('accounts').findOne({ login: 'late' })).not.toHaveProperty('json');

    const reports = [];
    await open(url, { onProgress: (report) => reports.push(report) });
    const total = rowsOf(1, 'passkeys_events').length + 1;
    expect(reports).toEqual(
      [total - 1, total].map((done) => ({ collection: 'events', done, total })),
    );
  });

  it('is finished by a second node when the first is killed, and both show progress', async () => {
    const { url, rows } = await released();
    const more = Array.from({ length: 1100 }, (_, n) => {
      const id = `more-${n}`;
      return { _id: id, version: 3, json: `{"login":"${id}"}`, position: id, groups: [] };
    });
    await rows('accounts').insertMany(more);
    const converted = () => rows('accounts').countDocuments({ login: { $exists: true } });
    async function startUntilWrite(nth: number, command: string[]) {
      const relay = await holdingRelay(url, nth);
      const settings = { issuer: 'http://localhost:3000', secret: SECRET, store: relay.url };
      const node = spawnCli([...command, '--config', writeSettings(settings)]);
      await Promise.race([relay.held, node.ended]);
      return { ...node, release: relay.release };
    }

    const first = await startUntilWrite(2, ['serve']);
    expect(await converted()).toBe(500);
    expect(await rows('format').findOne()).toMatchObject({ version: 2 });
    const second = await startUntilWrite(1, ['tenant', 'list', '--json']);
    await first.stop('SIGKILL');
    // A newer write to a row that both have read, which neither may undo.
    const newer = { $set: { login: 'newer', __v: 4 }, $unset: { json: true, version: true } };
    await rows('accounts').updateOne({ _id: 'more-600' }, newer);
    first.release();
    second.release();

    const { status, stdout, stderr } = await second.ended;
    expect(status, stderr).toBe(0);
    expect(JSON.stringify(JSON.parse(stdout))).toContain('north');
    expect(stderr).toMatch(/accounts: 500 of 1103\n.*accounts: 1103 of 1103\n/s);
    expect(first.logs()).toContainEqual(
      expect.objectContaining({ msg: 'migrating the store', collection: 'accounts', total: 1103 }),
    );
    expect(await converted()).toBe(1103);
    const store = await open(url);
    await expectValuesKept(store);
    expect(await store.documents('accounts').get('more-600')).toMatchObject({
      version: 4,
      data: { login: 'newer' },
    });
  });
});
