import { existsSync } from 'node:fs';
import { run } from './services.js';

let updated: Promise<unknown> | undefined;

export async function installFromDebian(name: string): Promise<void> {
  if (process.getuid?.() !== 0 || !existsSync('/etc/debian_version')) {
    throw new Error(`Install ${name}. On Debian, as root: apt-get install ${name}`);
  }
  console.error(`Installing ${name} with apt-get`);
  const options = { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
  updated ??= run('apt-get', ['update', '-qq'], options);
  await updated;
  await run('apt-get', ['install', '-qq', '--no-install-recommends', name], options);
}
