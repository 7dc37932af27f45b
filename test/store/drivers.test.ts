import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { endProcesses, newFolder } from '../support/server-process.js';
import { run } from '../support/services.js';
import { ALL_ENGINES, storeUrl } from '../support/stores.js';

const DRIVERS = { sqlite: 'libsql', mongodb: 'mongoose', postgres: 'pg' };

const runModule = (source: string, url: string, cwd?: string) =>
  run(process.execPath, ['--input-type=module', '-e', source, url], { cwd });

afterAll(endProcesses);

it.each(ALL_ENGINES)('a host on %s loads no other driver', async (engine) => {
  const { stdout } = await runModule(
    `import { createRequire } from 'node:module';
    import { openStore } from 'oidc-provider-passkeys';
    await (await openStore(process.argv[1])).close();
    console.log(Object.keys(createRequire(import.meta.url).cache).join());`,
    storeUrl(engine),
  );
  const loaded = Object.values(DRIVERS).filter((name) => stdout.includes(`/node_modules/${name}/`));
  expect(loaded).toEqual([DRIVERS[engine]]);
});

it('a host without pg is told to install it', async () => {
  const folder = newFolder();
  for (const part of ['package.json', 'dist/store', 'dist/outcomes', 'dist/runtime']) {
    await cp(part, join(folder, part), { recursive: true });
  }
  const { stdout } = await runModule(
    `import { openStore } from './dist/store/opening/open-store.js';
    await openStore(process.argv[1]).catch((error) => console.log(String(error)));`,
    'postgres://127.0.0.1/auth',
    folder,
  );
  expect(stdout).toBe('SetupError: store: PostgreSQL needs the package pg; run `npm install pg`\n');
});
