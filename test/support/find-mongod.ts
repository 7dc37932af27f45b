import { copyFile, mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { CACHE, findProgram, isExecutable, run } from './services.js';

const VERSION = '8.0.23';
const CACHED = join(CACHE, `mongodb-${VERSION}`);

const mongodIn = (folder: string) => join(folder, 'bin', 'mongod');

/** Puts `bin/mongod` into `folder`. Whatever else it leaves in `scratch` is deleted. */
type Source = (folder: string, scratch: string) => Promise<void>;

let found: Promise<string> | undefined;

/** The path of a mongod: from MONGOD_PATH, the PATH, conda-forge or the official download. */
export function findMongod(): Promise<string> {
  found ??= search();
  return found;
}

async function search(): Promise<string> {
  const installed = findProgram('MONGOD_PATH', ['mongod']);
  if (installed) return installed;
  const reasons = [];
  for (const source of [fromCondaForge, fromDownload]) {
    try {
      if (!isExecutable(mongodIn(CACHED))) await fetchWhole(source);
      return mongodIn(CACHED);
    } catch (error) {
      reasons.push(String(error).trim());
    }
  }
  throw new Error(`Install mongod, or set MONGOD_PATH.\n${reasons.join('\n')}`);
}

/**
 * The folder gets its name only once its mongod has run. So a fetch that was cut short is never
 * taken for a whole one, and of two processes that fetch at once, both use the first one's.
 */
async function fetchWhole(source: Source): Promise<void> {
  await mkdir(CACHE, { recursive: true });
  const scratch = await mkdtemp(`${CACHED}-partial-`);
  try {
    const folder = join(scratch, 'mongodb');
    await source(folder, scratch);
    await run(mongodIn(folder), ['--version']);
    await rename(folder, CACHED).catch((error) => {
      if (!isExecutable(mongodIn(CACHED))) throw error;
    });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

async function fromCondaForge(folder: string, scratch: string): Promise<void> {
  const micromamba = findProgram('MAMBA_EXE', ['micromamba']);
  if (!micromamba) throw new Error('micromamba is not installed');
  console.error(`Fetching mongod from conda-forge into ${CACHE}`);
  const create = 'create --yes --quiet --override-channels --channel conda-forge --prefix';
  // With a package cache of its own, it meets no other fetch's locks or half-unpacked files.
  const env = { ...process.env, CONDA_PKGS_DIRS: join(scratch, 'packages') };
  await run(micromamba, [...create.split(' '), folder, `mongodb=${VERSION}`], { env });
}

async function fromDownload(folder: string, scratch: string): Promise<void> {
  console.error(`Fetching the official mongod into ${CACHE}`);
  const { MongoBinary } = await import('mongodb-memory-server-core');
  const binary = await MongoBinary.getPath({ version: VERSION, downloadDir: scratch });
  await mkdir(join(folder, 'bin'), { recursive: true });
  await copyFile(binary, mongodIn(folder));
}
