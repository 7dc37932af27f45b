import { existsSync } from 'node:fs';
import { run } from './services.js';

const aptGet = (...args: string[]) =>
  run('apt-get', ['-qq', ...args], { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } });

/** apt does one thing at a time, and the first is to update its lists. */
let lastRun: Promise<unknown> | undefined;

export async function installFromDebian(name: string): Promise<void> {
  if (process.getuid?.() !== 0 || !existsSync('/etc/debian_version')) {
    throw new Error(`Install ${name}. On Debian, as root: apt-get install ${name}`);
  }
  console.error(`Installing ${name} with apt-get`);
  lastRun ??= aptGet('update');
  lastRun = lastRun.then(() => aptGet('install', '--no-install-recommends', name));
  await lastRun;
}
