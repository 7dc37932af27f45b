import { execFile } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { accessSync, constants } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** Where fetched programs are kept between runs. Git ignores it. */
export const CACHE = fileURLToPath(new URL('../../.cache', import.meta.url));

export const run = promisify(execFile);

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** The program that `variable` names, or else the first of `names` on the PATH. */
export function findProgram(variable: string, names: string[]): string | undefined {
  const named = process.env[variable];
  if (named && !isExecutable(named)) throw new Error(`${variable} names no program: ${named}`);
  if (named) return named;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isExecutable);
}

/** Below the ports that the system deals out, one of which any connection could take meanwhile. */
const PORTS = { from: 11_000, to: 27_000 };
const givenPorts = new Set<number>();

export async function freePort(): Promise<number> {
  for (let tries = 0; tries < 100; tries += 1) {
    const port = randomInt(PORTS.from, PORTS.to);
    if (givenPorts.has(port)) continue;
    givenPorts.add(port);
    if (await canListenOn(port)) return port;
  }
  throw new Error(`Found no free port from ${PORTS.from} to ${PORTS.to} on 127.0.0.1`);
}

function canListenOn(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}
