import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { accountDocuments } from '../../src/accounts/repository.js';
import {
  endProcesses,
  newFolder,
  runCli,
  SECRET,
  spawnCli,
  writeSettings,
} from '../support/server-process.js';
import { ENGINE, ENGINES, storeUrl } from '../support/stores.js';
import { accountsIn, HASH, newCore, TOTP_SECRET } from './importing.js';

// Each command is a new process, which a busy machine is slow to start.
vi.setConfig({ testTimeout: 180_000 });
afterAll(endProcesses);

function deployment(files = {}, engine = ENGINE) {
  const [cwd, url] = [newFolder(), storeUrl(engine)];
  const config = writeSettings({ issuer: 'http://localhost:3000', secret: SECRET, store: url });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const options = { cwd, env: { OIDC_PASSKEYS_CONFIG: config } };
  return { cwd, url, options, run: (...args) => runCli(args, options) };
}

describe('oidc-passkeys import', () => {
  it('reports a bad row with its line, and says so in its exit status', async () => {
    const { run } = deployment({ 'people.txt': 'login,email\nsam,\nrobin,\x1b[2J\n' });
    const dry = await run('import', 'people.txt', '--dry-run', '--json');
    expect(dry.status).toBe(1);
    expect(JSON.parse(dry.stdout)).toMatchObject({
      findings: [{ type: 'refused', line: 3, login: 'robin' }],
      format: 'csv',
      dryRun: true,
      imported: { accounts: 1 },
      refused: 1,
    });
    const { status, stdout } = await run('import', 'people.txt');
    expect(status).toBe(1);
    expect(stdout.split('\n').slice(0, 3)).toEqual([
      'line 3: refused "robin": "\\u{1b}[2J" is not an email address',
      'Imported: 1 account',
      'Refused: 1 row',
    ]);
  });

  it.each([
    ['missing.csv', 'missing.csv: it cannot be read (ENOENT)'],
    ['open.csv', 'open.csv, line 2: this row runs on'],
  ])('stops with one line for %s', async (file, message) => {
    const { status, stderr } = await deployment({ 'open.csv': 'login\n"a\n' }).run('import', file);
    expect(status).toBe(1);
    const lines = stderr.split('\n').filter((line) => line && !line.startsWith('checking: '));
    expect(lines).toEqual([expect.stringContaining(message)]);
  });

  it.each(ENGINES)('completes the job on %s after kill -9, with no duplicate', async (engine) => {
    const count = 2500;
    const rows = Array.from({ length: count }, (_, n) => `u${n},${HASH},${TOTP_SECRET},t${n >> 9}`);
    const file = ['login,password_hash,totp_secret,tenant', ...rows].join('\n');
    const { url, options, run } = deployment({ 'people.csv': file }, engine);
    const core = await newCore({ url });
    const first = spawnCli(['import', 'people.csv'], options);
    const started = () => accountDocuments(core).getByKey('login:u0');
    await vi.waitUntil(started, { timeout: 120_000, interval: 20 });
    await first.stop('SIGKILL');

    const { status, stdout, stderr } = await run('import', 'people.csv', '--json');
    expect(status, stderr).toBe(0);
    const { imported, skipped } = JSON.parse(stdout);
    expect(imported.accounts).toBeGreaterThan(0);
    expect(skipped.accounts).toBe(count - imported.accounts);
    const whole = (await accountsIn(core)).filter(({ password, totp }) => password && totp);
    expect(whole).toHaveLength(count);
    expect((await core.store.documents('tenants').list({ limit: 9 })).items).toHaveLength(5);
  });
});

describe('oidc-passkeys export', () => {
  it('writes the same to standard output and to a file that only its owner can read', async () => {
    const { cwd, run } = deployment({ 'people.csv': `login,password_hash\nrobin,${HASH}` });
    await run('import', 'people.csv');
    const { stdout, stderr } = await run('export');
    expect(stderr).toMatch(/^Exported: 1 account$/m);
    const path = join(cwd, 'backup.jsonl');
    writeFileSync(path, stdout, { mode: 0o644 });

    expect(await run('export', 'backup.jsonl')).toMatchObject({ status: 0, stdout: '' });
    expect(statSync(path).mode & 0o777).toBe(0o600);
    expect(readFileSync(path, 'utf8').split('\n').slice(1)).toEqual(stdout.split('\n').slice(1));
    expect(readdirSync(cwd).sort()).toEqual(['backup.jsonl', 'people.csv']);
  });

  it('replaces nothing but an earlier export', async () => {
    const { cwd, run } = deployment({ 'people.csv': 'login\nrobin' });
    const { status, stderr } = await run('export', 'people.csv');
    expect([status, stderr]).toEqual([1, expect.stringContaining('is not an earlier export')]);
    expect(readFileSync(join(cwd, 'people.csv'), 'utf8')).toBe('login\nrobin');
  });
});
