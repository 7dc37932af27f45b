import { describe, expect, it } from 'vitest';
import { SetupError } from '../../src/outcomes/errors.js';
import { openStore } from '../../src/store/opening/open-store.js';
import { HAS_POSTGRES } from '../support/stores.js';
import { open, times } from './open.js';
import { hostPool, newDatabase, newSchema } from './postgres-database.js';

/** Without the names of NOT NULL, which PostgreSQL 18 makes up and shortens by itself. */
const NAMES = `SELECT relname AS name FROM pg_class WHERE relnamespace = current_schema()::regnamespace
  UNION SELECT conname FROM pg_constraint
  WHERE connamespace = current_schema()::regnamespace AND contype <> 'n'`;

const namesIn = async ({ ask }) => (await ask(NAMES)).map(({ name }) => name).sort();

describe.skipIf(!HAS_POSTGRES)('the tables in PostgreSQL', () => {
  it('start with the whole prefix, be it the longest, empty, or another in case only', async () => {
    const bare = newSchema();
    await open(bare.url, { prefix: '' });
    const suffixes = await namesIn(bare);
    expect(suffixes).toContain('document_groups_fkey');

    const shared = newSchema();
    const prefixes = ['A'.repeat(40), 'a'.repeat(40)];
    for (const store of await times(2, (i) => open(shared.url, { prefix: prefixes[i] }))) {
      expect(await store.spend('key', Infinity)).toBe(true);
      expect((await store.inspect()).missingIndexes).toEqual([]);
    }
    const expected = prefixes.flatMap((prefix) => suffixes.map((suffix) => prefix + suffix));
    expect(await namesIn(shared)).toEqual(expected);
  });

  it('are made once by six nodes that start together, in format 2', async () => {
    const { url, ask } = newSchema();
    const stores = await times(6, () => open(url.replace('postgres:', 'postgresql:')));
    expect((await times(6, (i) => stores[i].spend('key', Infinity))).filter(Boolean)).toEqual([
      true,
    ]);
    expect(await ask('SELECT version FROM passkeys_format')).toEqual([{ version: 2 }]);
  });

  it.each([
    ['format (version) AS VALUES (3)', /^store: .*format 3.*upgrade/],
    ["format (paper) AS VALUES ('A4')", /^store: .*no readable format/],
    ['format (version) AS VALUES (1)', /^store: .*no readable format/],
    ["events (title) AS VALUES ('A party')", /^store: .*names is taken.*another schema or prefix/],
  ])('are not made beside the table %s, which stays as it is', async (table, message) => {
    const place = newSchema();
    const [name] = table.split(' ');
    await place.ask(`CREATE SCHEMA ${place.schema}; CREATE TABLE ${table}`);
    const before = await place.ask(`TABLE ${name}`);
    await expect(openStore(place.url, { prefix: '' })).rejects.toThrow(message);
    expect(await namesIn(place)).toEqual([name]);
    expect(await place.ask(`TABLE ${name}`)).toEqual(before);
  });

  it('are found again when another schema comes first on the search_path', async () => {
    const [ours, other] = [newSchema(), newSchema()];
    await ours.ask(`CREATE SCHEMA ${ours.schema}; CREATE SCHEMA ${other.schema}`);
    await (await open(hostPool(ours.inside))).spend('key', Infinity);
    const later = await open(hostPool(`${other.inside},${ours.schema}`));
    expect(await later.spend('key', Infinity)).toBe(false);
  });

  it('report a missing index, and get it back at the next start', async () => {
    const { url, ask } = newSchema();
    const store = await open(url);
    await ask('DROP INDEX passkeys_records_by_grant');
    expect((await store.inspect()).missingIndexes).toEqual(['passkeys_records_by_grant']);
    await open(url);
    expect((await store.inspect()).missingIndexes).toEqual([]);
  });

  it('need the right to create only at the first start', async () => {
    const { url, schema, ask } = newSchema();
    await ask(`CREATE ROLE ${schema} LOGIN`);
    const limited = url.replace('postgres@', `${schema}@`);
    await expect(openStore(limited)).rejects.toThrow(/^store: PostgreSQL denied access; grant/);
    await open(url);
    await ask(`GRANT USAGE ON SCHEMA ${schema} TO ${schema};
      GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA ${schema} TO ${schema}`);
    expect(await (await open(limited)).spend('key', Infinity)).toBe(true);
  });

  it.each([
    ['no such database', (url) => url.replace('/postgres?', '/absent?')],
    ['refused the user or password', (url) => url.replace('postgres@', 'ada:hunter2@')],
    ['takes no writes', (url) => `${url}&options=-cdefault_transaction_read_only%3Don`],
    ['the schema is up to 63', (url) => `${url}"; --`],
    ['has no schema', (url) => url.replace('schema=', 'options=-csearch_path%3D')],
    ['cannot reach PostgreSQL', (url) => `${url}&password=hunter2&sslmode=verify-full`],
    ["ENCODING 'UTF8'", () => newDatabase("ENCODING 'LATIN1'")],
  ])('are not made where the one line says: %s', async (fix, spoil) => {
    const error = await openStore(await spoil(newSchema().url)).catch((error) => error);
    expect(error).toBeInstanceOf(SetupError);
    expect(error.message).toMatch(/^store: .+$/);
    expect(error.message).toContain(fix);
    expect(`${error.stack} ${error.cause}`).not.toContain('hunter2');
  });
});
