import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { chown, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { installFromDebian } from './debian.js';
import { endWithThisProcess, untilPrinted } from './programs.js';
import { findProgram, freePort, run } from './services.js';

const DEBIAN = '/usr/lib/postgresql';

export interface Postgres {
  /** Its user and its database are both `postgres`, with no password. */
  readonly port: number;
  /** The postmaster. Each connection is a child of it. */
  readonly pid: number;
  /** Ends it and deletes its data. */
  stop(): Promise<void>;
}

function installed(): string | undefined {
  const initdb = findProgram('INITDB_PATH', ['initdb']);
  if (initdb) return dirname(initdb);
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN) : [];
  const folders = versions.map((version) => join(DEBIAN, version, 'bin'));
  return folders.findLast((folder) => existsSync(join(folder, 'initdb')));
}

/** PostgreSQL does not run as root. */
async function owner(): Promise<{ uid: number; gid: number } | undefined> {
  if (process.getuid?.() !== 0) return undefined;
  const id = async (flag: string) => Number((await run('id', [flag, 'postgres'])).stdout);
  return { uid: await id('-u'), gid: await id('-g') };
}

/** A real PostgreSQL with its default durability, on a free loopback port. */
export async function startPostgres(): Promise<Postgres> {
  if (!installed()) await installFromDebian('postgresql');
  const bin = installed();
  if (!bin) throw new Error('Install PostgreSQL, or set INITDB_PATH');
  const data = await mkdtemp(join(tmpdir(), 'passkeys-postgres-'));
  const user = await owner();
  if (user) await chown(data, user.uid, user.gid);
  const options = { ...user, cwd: data };
  const setup = ['--username=postgres', '--auth=trust', '--encoding=UTF8', '--no-locale'];
  await run(join(bin, 'initdb'), ['-D', data, '--no-sync', ...setup], options);

  const port = await freePort();
  const listen = ['-h', '127.0.0.1', '-p', String(port), '-k', ''];
  const child = spawn(join(bin, 'postgres'), ['-D', data, ...listen], options);
  const ended = once(child, 'exit');
  endWithThisProcess(child, 'INT');
  async function stop(): Promise<void> {
    child.kill('SIGINT');
    await ended;
    await rm(data, { recursive: true, force: true });
  }
  await untilPrinted(child, /ready to accept connections/).catch(async (error) => {
    await stop();
    throw error;
  });
  return { port, pid: Number(child.pid), stop };
}
