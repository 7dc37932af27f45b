import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { freePort } from './services.js';
import { ENGINE, storeUrl } from './stores.js';

/** The built command, so `npm run build` comes first. Nothing here needs Vitest. */
export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** A test's processes end before optimised code pays for its compiling. A benchmark's do not. */
const SHORT_LIVED = process.env.VITEST
  ? ['--no-opt', '--single-threaded-gc', '--min-semi-space-size=16']
  : [];

export const SECRET = 'a-secret-for-tests-of-more-than-32-characters';

export interface CliOptions {
  env?: Record<string, string | undefined>;
  /** A new, empty folder by default. */
  cwd?: string;
  input?: string;
}

export interface Ended {
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface CliProcess {
  readonly pid: number;
  readonly cwd: string;
  /** Standard output and standard error so far. */
  output(): string;
  /** The JSON lines of standard output so far. */
  logs(): Record<string, unknown>[];
  /** Rejects with the output if the process ends first. */
  waitFor(pattern: RegExp): Promise<RegExpExecArray>;
  readonly ended: Promise<Ended>;
  stop(signal?: NodeJS.Signals): Promise<Ended>;
}

export interface ServerProcess extends CliProcess {
  readonly issuer: string;
  readonly port: number;
  /** The path of its settings, for `--config`. */
  readonly config: string;
  /** Stops it if it runs, and starts another with the same settings and folder. */
  restart(options?: Pick<CliOptions, 'env'>): Promise<ServerProcess>;
}

const running = new Map<ChildProcess, Promise<Ended>>();
const folders: string[] = [];

function killAll(): void {
  for (const child of running.keys()) child.kill('SIGKILL');
}
process.on('exit', killAll);

/** For `afterAll`: ends what still runs, and deletes the folders. */
export async function endProcesses(): Promise<void> {
  killAll();
  await Promise.all(running.values());
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}

export function newFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'passkeys-cli-'));
  folders.push(folder);
  return folder;
}

/** Writes text as it is, and anything else as JSON. */
export function writeSettings(settings: string | object, folder = newFolder()): string {
  const isText = typeof settings === 'string';
  const path = join(folder, isText ? 'settings.yaml' : 'settings.json');
  writeFileSync(path, isText ? settings : JSON.stringify(settings));
  return path;
}

/** A free port whose successor is free too, as the demo needs. */
export async function freePortPair(): Promise<number> {
  const port = await freePort();
  const next = createServer().listen(port + 1, '127.0.0.1');
  const isFree = await once(next, 'listening').then(Boolean, () => false);
  await new Promise((resolve) => next.close(resolve));
  return isFree ? port : freePortPair();
}

export function spawnCli(
  args: string[],
  { env, cwd = newFolder(), input }: CliOptions = {},
): CliProcess {
  const inherited = Object.entries(process.env).filter(([name]) => !/^OIDC_PASSKEYS_/.test(name));
  const child = spawn(process.execPath, [...SHORT_LIVED, CLI, ...args], {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
  });
  const text = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (chunk) => {
      text[name] += chunk;
    });
  }
  child.stdin.on('error', () => {}).end(input);
  const ended = once(child, 'close').then(([status]) => {
    running.delete(child);
    return { status, ...text };
  });
  running.set(child, ended);
  const output = () => text.stdout + text.stderr;
  return {
    pid: Number(child.pid),
    cwd,
    ended,
    output,
    logs: () => (text.stdout.match(/^\{.*\}(?=\n)/gm) ?? []).map((line) => JSON.parse(line)),
    async waitFor(pattern) {
      for (; ; await sleep(10)) {
        const match = pattern.exec(output());
        if (match) return match;
        if (!running.has(child)) throw new Error(`It ended without ${pattern}:\n${output()}`);
      }
    },
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}

/** Runs `oidc-passkeys` to its end. */
export function runCli(args: string[], options?: CliOptions): Promise<Ended> {
  return spawnCli(args, options).ended;
}

/**
 * Runs `oidc-passkeys serve` until it listens, by default on a free port of localhost, with
 * `SECRET` and the run's engine. The log level must be `info` or `debug`.
 */
export async function startServerProcess(
  settings: Record<string, unknown> & { issuer?: string; port?: number } = {},
  { env, cwd = newFolder() }: CliOptions = {},
): Promise<ServerProcess> {
  const port = settings.port ?? (await freePort());
  const issuer = settings.issuer ?? `http://localhost:${port}`;
  const store = settings.store ?? (ENGINE === 'sqlite' ? undefined : storeUrl());
  const written = { secret: SECRET, dataDir: join(cwd, 'data'), ...settings, store, issuer, port };
  const config = writeSettings(written, cwd);
  const server = spawnCli(['serve', '--config', config], { env, cwd });
  await server.waitFor(/"msg":"listening"/);
  return {
    ...server,
    issuer,
    port,
    config,
    async restart(options) {
      await server.stop();
      return startServerProcess(written, { env, cwd, ...options });
    },
  };
}
