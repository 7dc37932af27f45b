import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installFromDebian } from './debian.js';
import { startPostgres } from './postgres.js';
import { endWithThisProcess, untilPrinted } from './programs.js';
import { CACHE, findProgram, freePort, run } from './services.js';

const KEYCLOAK_VERSION = '26.7.3';

const ARTIFACT = `org.keycloak:keycloak-quarkus-dist:${KEYCLOAK_VERSION}:tar.gz`;
const ARCHIVE = join(CACHE, `keycloak-quarkus-dist-${KEYCLOAK_VERSION}.tar.gz`);
const SHA256 = '77657f30b7e90d70f727712ce1c967f430fd6a5e9f458d32d8c6df0635345f47';

/** Starts sooner and then runs slower, so it is for tests and never for a benchmark. */
export const QUICK_START = { JAVA_OPTS_APPEND: '-XX:TieredStopAtLevel=1' };

type Database = 'dev-file' | 'postgres';

export interface KeycloakOptions {
  /** A realm as Keycloak exports it. It is imported at the start. */
  realm: { realm: string } & Record<string, unknown>;
  database?: Database;
  /** `KC_*` and `JAVA_OPTS_*` settings. */
  env?: Record<string, string>;
}

export interface Keycloak {
  /** `http://localhost:PORT` */
  readonly origin: string;
  readonly issuer: string;
  /** The processes as they are now, to add up their CPU time and memory. */
  pids(): Promise<{ server: number[]; database: number[] }>;
  /** Stops the server, as Keycloak requires, and writes the realm with its users to `file`. */
  exportRealm(file: string): Promise<void>;
  /** Ends it and deletes its data. */
  stop(): Promise<void>;
}

async function fetchArchive(scratch: string): Promise<void> {
  if (!existsSync(ARCHIVE)) {
    if (!findProgram('MAVEN_PATH', ['mvn'])) await installFromDebian('maven');
    console.error(`Fetching Keycloak into ${CACHE}`);
    const goal = ['dependency:copy', `-Dartifact=${ARTIFACT}`, `-DoutputDirectory=${scratch}`];
    await run(process.env.MAVEN_PATH ?? 'mvn', ['--batch-mode', '--quiet', ...goal]);
    await rename(join(scratch, `keycloak-quarkus-dist-${KEYCLOAK_VERSION}.tar.gz`), ARCHIVE);
  }
  const digest = createHash('sha256');
  for await (const chunk of createReadStream(ARCHIVE)) digest.update(chunk);
  if (digest.digest('hex') !== SHA256) throw new Error(`${ARCHIVE} has the wrong SHA-256`);
}

/** The path of `kc.sh`. Keycloak is built for one kind of database, so each has its own copy. */
export async function findKeycloak(database: Database): Promise<string> {
  const hasJava = process.env.JAVA_HOME || findProgram('JAVA', ['java']);
  if (!hasJava) await installFromDebian('default-jre-headless');
  const home = join(CACHE, `keycloak-${KEYCLOAK_VERSION}-${database}`);
  if (existsSync(home)) return join(home, 'bin/kc.sh');

  await mkdir(CACHE, { recursive: true });
  const scratch = await mkdtemp(join(CACHE, 'keycloak-build-'));
  try {
    await fetchArchive(scratch);
    await run('tar', ['-xzf', ARCHIVE, '-C', scratch, '--strip-components=1']);
    const env = { ...process.env, ...QUICK_START };
    await run(join(scratch, 'bin/kc.sh'), ['build', `--db=${database}`], { env });
    await rename(scratch, home);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
  return join(home, 'bin/kc.sh');
}

async function withChildren(pid: number | undefined): Promise<number[]> {
  if (pid === undefined) return [];
  const { stdout } = await run('ps', ['-A', '-o', 'pid=,ppid=']);
  const table = stdout.split('\n').map((line) => line.trim().split(/\s+/).map(Number));
  const below = (parent: number): number[] =>
    table.flatMap(([child, of]) => (of === parent ? [child, ...below(child)] : []));
  return [pid, ...below(pid)];
}

/** A real Keycloak in production mode, on a free loopback port. Nothing here needs Vitest. */
export async function startKeycloak(options: KeycloakOptions): Promise<Keycloak> {
  const { realm, database = 'dev-file' } = options;
  const script = await findKeycloak(database);
  const folder = await mkdtemp(join(tmpdir(), 'passkeys-keycloak-'));
  const realmFile = join(folder, 'realm.json');
  await writeFile(realmFile, JSON.stringify(realm));
  const postgres = database === 'postgres' ? await startPostgres() : undefined;
  const storage = postgres
    ? {
        KC_DB_URL: `jdbc:postgresql://127.0.0.1:${postgres.port}/postgres`,
        KC_DB_USERNAME: 'postgres',
      }
    : { KC_DB_URL: `jdbc:h2:file:${join(folder, 'keycloak')};NON_KEYWORDS=VALUE` };
  // Without a local cache it would look for a cluster.
  const env = { ...process.env, ...storage, KC_CACHE: 'local', ...options.env };

  const port = await freePort();
  const origin = `http://localhost:${port}`;
  const listen = ['--http-enabled=true', '--http-host=127.0.0.1', `--http-port=${port}`];
  // `--import-realm` reads from the installation, which runs share. These name a file instead.
  const load = Object.entries({ action: 'import', provider: 'singleFile', file: realmFile }).map(
    ([name, value]) => `-Dkeycloak.migration.${name}=${value}`,
  );
  const args = ['start', '--optimized', ...listen, `--hostname=${origin}`, ...load];
  const child = spawn(script, args, { env, cwd: folder });
  const ended = once(child, 'exit');
  // The script passes SIGTERM on to Java. SIGKILL would leave Java running.
  endWithThisProcess(child, 'TERM');

  async function stopServer(): Promise<void> {
    child.kill('SIGTERM');
    await ended;
  }
  async function stop(): Promise<void> {
    await stopServer();
    await postgres?.stop();
    await rm(folder, { recursive: true, force: true });
  }
  await untilPrinted(child, /Listening on: /).catch(async (error) => {
    await stop();
    throw error;
  });

  return {
    origin,
    issuer: `${origin}/realms/${realm.realm}`,
    pids: async () => ({
      server: await withChildren(child.pid),
      database: await withChildren(postgres?.pid),
    }),
    async exportRealm(file) {
      await stopServer();
      await run(script, ['export', '--optimized', '--realm', realm.realm, '--file', file], { env });
    },
    stop,
  };
}
