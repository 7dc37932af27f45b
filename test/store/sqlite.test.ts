import { readFileSync, statSync, writeFileSync } from 'node:fs';
import Database from 'libsql';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { UnavailableError } from '../../src/outcomes/errors.js';
import { DAY } from '../../src/runtime/clock.js';
import { openStore } from '../../src/store/opening/open-store.js';
import { storeUrl } from '../support/stores.js';
import { fill, runEveryQuery } from './every-query.js';
import { open, times } from './open.js';

afterEach(() => vi.restoreAllMocks());

async function setUp() {
  const url = storeUrl('sqlite');
  const store = await open(url);
  const file = url.slice('sqlite:'.length);
  const outsider = new Database(file);
  onTestFinished(() => void outsider.close());
  return { url, file, store, outsider };
}

it('makes the folder, and files that only their owner can read', async () => {
  const file = `${storeUrl('sqlite').slice('sqlite:'.length)}/deep/auth.db`;
  await open(`sqlite:${file}`);
  for (const path of [file, `${file}-wal`]) expect(statSync(path).mode & 0o777).toBe(0o600);
});

it('refuses a file that is no database, and leaves it as it is', async () => {
  const { file } = await setUp();
  const notes = 'Not a database. '.repeat(99);
  writeFileSync(`${file}.txt`, notes);
  await expect(openStore(`sqlite:${file}.txt`)).rejects.toThrow(/^store: cannot open .*NOTADB/);
  await expect(openStore(`sqlite:${file}.txt/a.db`)).rejects.toThrow(/^store: cannot open/);
  expect(readFileSync(`${file}.txt`, 'utf8')).toBe(notes);
});

it('refuses a newer format without changing a byte', async () => {
  const file = `${(await setUp()).file}.newer`;
  new Database(file).exec('CREATE TABLE passkeys_format AS SELECT 3 AS version');
  const before = readFileSync(file);
  await expect(openStore(`sqlite:${file}`)).rejects.toThrow(/^store: .*format 3.*upgrade/);
  expect(readFileSync(file)).toEqual(before);
});

it('reports a missing index, and makes it at the next start', async () => {
  const { url, store, outsider } = await setUp();
  outsider.exec('DROP INDEX passkeys_records_by_alias');
  expect((await store.inspect()).missingIndexes).toEqual(['passkeys_records_by_alias']);
  expect((await (await open(url)).inspect()).missingIndexes).toEqual([]);
});

it('answers every query from an index, and pages without sorting', async () => {
  const prepare = vi.spyOn(Database.prototype, 'prepare');
  const { store, outsider } = await setUp();
  prepare.mockClear();
  await fill(store);
  await runEveryQuery(store);

  const statements = prepare.mock.calls.map(([sql]) => sql);
  expect(statements.length).toBeGreaterThan(30);
  for (const sql of statements) {
    const plan = outsider
      .prepare(`EXPLAIN QUERY PLAN ${sql}`)
      .all()
      .map((step) => step.detail)
      .join('\n');
    expect(plan, sql).not.toMatch(/SCAN|AUTOMATIC|\(collection=\?\)/);
    if (!sql.startsWith('DELETE')) expect(plan, sql).not.toContain('by_expiry');
    if (sql.includes('position <')) {
      expect(plan, sql).not.toContain('TEMP B-TREE');
      const lead = ['account', 'tenant', 'name'].find((column) => sql.includes(`${column} = ?`));
      expect(plan.split('\n')[0], sql).toContain(
        `${lead ? `${lead}=? AND ` : ''}position>? AND position<?`,
      );
    }
  }
});

it('commits the writes of one turn together, with a sync if any is durable', async () => {
  const { store } = await setUp();
  const put = (i: number) => store.records.put('Token', `${i}`, {}, {});
  await put(0);
  const exec = vi.spyOn(Database.prototype, 'exec');
  await Promise.all([times(20, put), store.spend('key', Infinity)]);
  await times(20, put);
  expect(exec.mock.calls.flat()).toEqual(
    ['FULL', 'NORMAL'].flatMap((mode) => [
      `PRAGMA synchronous = ${mode}`,
      'BEGIN IMMEDIATE',
      'COMMIT',
    ]),
  );
});

it('undoes a write that fails halfway, and keeps the others of its turn', async () => {
  const { store, outsider } = await setUp();
  outsider.exec(`CREATE TRIGGER refuse BEFORE INSERT ON passkeys_document_groups
    WHEN new.name = 'b' BEGIN SELECT raise(ABORT, 'refused'); END`);
  const links = store.documents('links');
  const results = await Promise.allSettled(
    [...'abc'].map((id) => links.write(id, 0, 1, { groups: [id] })),
  );
  expect(results.map((result) => result.value)).toEqual(['written', undefined, 'written']);
  expect(await links.get('b')).toBeUndefined();
});

it('is unavailable for writes while another program holds the lock, and then recovers', async () => {
  const { store, outsider } = await setUp();
  outsider.exec('BEGIN IMMEDIATE');
  await expect(store.spend('key', Infinity)).rejects.toThrow(UnavailableError);
  outsider.exec('ROLLBACK');
  expect(await store.spend('key', Infinity)).toBe(true);
});

it('removes expired rows from every table, however many, and keeps the rest', async () => {
  const { url, store, outsider } = await setUp();
  await fill(store);
  await times(500, (i) => store.spend(`more-${i}`, Date.now() + 60_000));
  await store.records.put('Client', 'lasting', {}, {});
  await open(url, { clock: () => Date.now() + DAY });
  const tables = [
    'records',
    'spent',
    'documents',
    'document_keys',
    'document_groups',
    'events',
    'event_tenants',
  ];
  const count = (table: string) =>
    outsider.prepare(`SELECT count(*) n FROM passkeys_${table}`).get().n;
  await expect.poll(() => tables.map(count), { timeout: 20_000 }).toEqual([1, 0, 0, 0, 0, 0, 0]);
});
