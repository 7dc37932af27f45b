import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { installFromDebian } from './debian.js';
import { unprivilegedHome } from './postgres.js';
import { endWithThisProcess, untilPrinted } from './programs.js';
import { findProgram, freePort, isExecutable } from './services.js';

const DEBIAN = '/usr/sbin/pgbouncer';

/** From PGBOUNCER_PATH, the PATH, or Debian's package. */
export async function findPgBouncer(): Promise<string> {
  const installed = findProgram('PGBOUNCER_PATH', ['pgbouncer']);
  if (installed) return installed;
  if (!isExecutable(DEBIAN)) await installFromDebian('pgbouncer');
  return DEBIAN;
}

/**
 * A real PgBouncer before the database of `target`, in transaction mode. It deals its three
 * connections out in turn and wipes each after use, so nothing that a client leaves there lasts.
 */
export async function startPgBouncer(target: string) {
  const url = new URL(target);
  const [home, port] = [await unprivilegedHome(), await freePort()];
  const settings = [
    '[databases]',
    `* = host=${url.hostname} port=${url.port} user=${url.username}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 3',
    'server_round_robin = 1',
    'server_reset_query_always = 1',
  ];
  await writeFile(join(home.cwd, 'pgbouncer.ini'), `${settings.join('\n')}\n`);
  const child = spawn(await findPgBouncer(), ['pgbouncer.ini'], home);
  const ended = once(child, 'exit');
  endWithThisProcess(child, 'INT');
  await untilPrinted(child, /process up/);
  url.port = String(port);
  return {
    url: url.href,
    async stop(): Promise<void> {
      child.kill('SIGKILL');
      await ended;
      await rm(home.cwd, { recursive: true, force: true });
    },
  };
}
