import { describe, expect, it } from 'vitest';
import { SetupError, UnavailableError } from '../../src/outcomes/errors.js';
import { pendingMigrations } from '../../src/store/engine/format.js';
import { openStore } from '../../src/store/opening/open-store.js';
import { run } from '../support/services.js';
import { ALL_ENGINES, storeUrl } from '../support/stores.js';
import { open, times } from './open.js';

describe.each(ALL_ENGINES)('opening and closing on %s', (engine) => {
  it('finishes the writes under way, and keeps them for the next start', async () => {
    const url = storeUrl(engine);
    const store = await openStore(url);
    const writes = times(3, (i) => store.documents('system').write('last', i, i));
    expect(await Promise.all([store.close(), store.close()])).toEqual([undefined, undefined]);
    expect(await writes).toEqual(['written', 'written', 'written']);
    await expect(store.ping()).rejects.toThrow(UnavailableError);
    expect((await (await open(url)).documents('system').get('last'))?.version).toBe(3);
  });

  it('starts three processes on an empty database, which spend each value once', async () => {
    const args = ['--import', 'tsx', 'test/store/spender.ts', storeUrl(engine)];
    const runs = [1, 2, 3].map(() => run(process.execPath, args));
    await Promise.all(
      runs.map(({ child }) => new Promise((ready) => child.stdout?.once('data', ready))),
    );
    for (const { child } of runs) child.stdin?.end();
    const won = (await Promise.all(runs)).flatMap(({ stdout }) => stdout.match(/\d+/g) ?? []);
    expect(won.map(Number).sort((a, b) => a - b)).toEqual([...Array(100).keys()]);
  });

  it('keeps two prefixes in one database apart, and describes itself', async () => {
    const url = storeUrl(engine);
    const stores = [await open(url), await open(url, { prefix: 'other_' })];
    for (const store of stores) expect(await store.spend('key', Infinity)).toBe(true);
    await stores[1].ping();
    expect(await stores[1].inspect()).toEqual({
      engine,
      version: expect.stringMatching(/^\d+\.\d+/),
      replicated: false,
      missingIndexes: [],
      time: expect.any(Number),
    });
  });
});

describe('a wrong setting', () => {
  it.each([
    ['mysql://ada:hunter2@127.0.0.1/db', 'use sqlite:'],
    ['postgres://ada:hunter2@127.0.0.1:port/db', 'percent-encoded'],
    ['postgresql://ada:hunter2/@127.0.0.1/db', 'percent-encoded'],
    ['./auth.db', 'use sqlite:'],
    [undefined, 'use sqlite:'],
    [{}, 'use sqlite:'],
    ['sqlite:', 'needs a file'],
    ['sqlite::memory:', 'needs a file'],
    ['mongodb://', 'percent-encoded'],
    ['mongodb://ada:hunter2%@127.0.0.1/db', 'percent-encoded'],
    ['mongodb+srv://ada:hunter2@localhost:1/db', 'percent-encoded'],
  ])('%j is refused in one line without the password', async (target, fix) => {
    const error = await openStore(target).catch((error) => error);
    expect(error).toBeInstanceOf(SetupError);
    expect(error.message).toMatch(/^store: .+$/);
    expect(error.message).toContain(fix);
    expect(`${error.stack} ${error.cause}`).not.toContain('hunter2');
  });

  it('refuses a prefix that is not a plain name', async () => {
    await expect(openStore(storeUrl('sqlite'), { prefix: 'a; --' })).rejects.toThrow(/the prefix/);
  });
});

it('runs only the migrations after the stored format, in order', () => {
  expect(pendingMigrations(['a', 'b', 'c'], 1)).toEqual([
    { format: 2, migrate: 'b' },
    { format: 3, migrate: 'c' },
  ]);
  expect(() => pendingMigrations(['a'], '1')).toThrow(SetupError);
});
