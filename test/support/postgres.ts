import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { chown, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { installFromDebian } from './debian.js';
import { endWithThisProcess, untilPrinted } from './programs.js';
import { findProgram, freePort, run } from './services.js';

const DEBIAN = '/usr/lib/postgresql';

export interface Postgres {
  /** Its user and its database are both `postgres`, with no password. */
  readonly port: number;
  readonly url: string;
  /** The postmaster. Each connection is a child of it. */
  readonly pid: number;
  /** `kill -9` of all its processes. The data stays. */
  kill(): Promise<void>;
  /** Starts it again on the same port and data, killing it first if it runs. */
  restart(): Promise<void>;
  /** Makes it hang: connections stay open, and nothing is answered. */
  pause(): void;
  resume(): void;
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

/** The folder of its programs: from INITDB_PATH, the PATH, or Debian's package. */
export async function findPostgres(): Promise<string> {
  if (!installed()) await installFromDebian('postgresql');
  const bin = installed();
  if (!bin) throw new Error('Install PostgreSQL, or set INITDB_PATH');
  return bin;
}

/** Neither PostgreSQL nor PgBouncer runs as root. Gives a new folder, and the options of `spawn`. */
export async function unprivilegedHome(): Promise<{ cwd: string; uid?: number; gid?: number }> {
  const cwd = await mkdtemp(join(tmpdir(), 'passkeys-postgres-'));
  if (process.getuid?.() !== 0) return { cwd };
  const id = async (flag: string) => Number((await run('id', [flag, 'nobody'])).stdout);
  const [uid, gid] = [await id('-u'), await id('-g')];
  await chown(cwd, uid, gid);
  return { cwd, uid, gid };
}

/** Runs SQL on a connection of its own, past the product's code. */
export async function sql(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

const isRunning = (child: ChildProcess) => child.exitCode === null && child.signalCode === null;

/** Its children leave its process group. It is stopped first, so that it makes no more. */
function signalAll(postmaster: ChildProcess, signal: NodeJS.Signals): void {
  const { pid } = postmaster;
  postmaster.kill('SIGSTOP');
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
  for (const child of children) {
    try {
      process.kill(Number(child), signal);
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }
  postmaster.kill(signal);
}

/**
 * A real PostgreSQL on a free loopback port, with its default durability unless `settings` say
 * otherwise. It ends with this process at the latest.
 */
export async function startPostgres(settings: Record<string, string> = {}): Promise<Postgres> {
  const bin = await findPostgres();
  const home = await unprivilegedHome();
  const setup = ['--username=postgres', '--auth=trust', '--encoding=UTF8', '--no-locale'];
  await run(join(bin, 'initdb'), ['-D', home.cwd, '--no-sync', ...setup], home);

  const port = await freePort();
  const listen = ['-h', '127.0.0.1', '-p', String(port), '-k', ''];
  const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
  let child: ChildProcess;
  let isPaused = false;

  async function launch(): Promise<void> {
    child = spawn(join(bin, 'postgres'), ['-D', home.cwd, ...listen, ...flags], home);
    endWithThisProcess(child, 'INT');
    await untilPrinted(child, /ready to accept connections/);
  }

  async function end(signal: () => void): Promise<void> {
    if (!isRunning(child)) return;
    // Its children share its pipes, which close when the last has let go of the shared memory.
    const ended = once(child, 'close');
    signal();
    await ended;
    isPaused = false;
  }

  const kill = () => end(() => signalAll(child, 'SIGKILL'));
  function resume(): void {
    if (isPaused) signalAll(child, 'SIGCONT');
    isPaused = false;
  }
  async function stop(): Promise<void> {
    resume();
    await end(() => child.kill('SIGQUIT'));
    await rm(home.cwd, { recursive: true, force: true });
  }

  await launch().catch(async (error) => {
    await stop();
    throw error;
  });
  return {
    port,
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    get pid() {
      return Number(child.pid);
    },
    kill,
    restart: () => kill().then(launch),
    pause() {
      isPaused = true;
      signalAll(child, 'SIGSTOP');
    },
    resume,
    stop,
  };
}
