import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { run } from '../support/services.js';
import { SECRET } from '../support/site.js';
import { ALL_ENGINES, HAS_MONGOD, storeUrl } from '../support/stores.js';

const cwd = fileURLToPath(new URL('../..', import.meta.url));

/** Runs a module against the built package. It resolves only if the process ends by itself. */
const runModule = (source, env = {}) =>
  run(process.execPath, ['--input-type=module', '-e', source], {
    cwd,
    env: { ...process.env, SECRET, ...env },
    timeout: 28_000,
  });

test('importing prints nothing, sets no global and starts nothing', async () => {
  const { stdout, stderr } = await runModule(`
    const state = () => JSON.stringify([
      [globalThis, Reflect, Object.prototype, process.env].map((it) => Reflect.ownKeys(it).map(String)),
      process.eventNames().map(String),
      process.getActiveResourcesInfo().filter((name) => !/Req|Pipe/.test(name)),
    ]);
    const before = state();
    await import('oidc-provider-passkeys');
    process.stdout.write(state() === before ? 'unchanged' : before + state());
  `);
  expect({ stdout, stderr }).toEqual({ stdout: 'unchanged', stderr: '' });
});

test.each(ALL_ENGINES)(
  'on %s the process ends after close, however often it is called',
  async (engine) => {
    const { stdout } = await runModule(
      `
    import mongoose from 'mongoose';
    import Provider from 'oidc-provider';
    import { createPasskeys, openStore, signingKeys } from 'oidc-provider-passkeys';

    const state = () => JSON.stringify([
      mongoose.connections.map(({ readyState }) => readyState),
      mongoose.modelNames(), mongoose.plugins.length, mongoose.options,
    ]);
    const before = state();
    const [issuer, secrets] = ['http://localhost', [process.env.SECRET]];
    const store = await openStore(process.env.STORE);
    const passkeys = await createPasskeys({ issuer, store, secrets });
    const jwks = await signingKeys(store, secrets);
    passkeys.mount(new Provider(issuer, passkeys.configure({ jwks })));
    const untouched = state() === before;
    await Promise.all([passkeys.close(), store.close(), passkeys.close()]);
    await passkeys.close();
    console.log({ untouched });
  `,
      { STORE: storeUrl(engine) },
    );
    expect(stdout).toContain('{ untouched: true }');
  },
);

test.skipIf(!HAS_MONGOD)(
  "the host's connection gets only prefixed collections, and stays open",
  async () => {
    const { Mongoose } = await import('mongoose');
    const { createPasskeys, openStore } = await import('../../src/index.js');
    const connection = await new Mongoose().createConnection(storeUrl('mongodb')).asPromise();
    const store = await openStore(connection);
    await (await createPasskeys({ issuer: 'http://localhost', store, secrets: [SECRET] })).close();

    const names = (await connection.listCollections()).map(({ name }) => name);
    expect(names).toContain('passkeys_accounts');
    expect(names.filter((name) => !name.startsWith('passkeys_'))).toEqual([]);
    expect(connection.modelNames()).toEqual([]);
    await connection.close();
  },
);
