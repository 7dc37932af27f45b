import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { CACHE, findProgram, isExecutable, run } from './services.js';

const CREATE = 'create --yes --quiet --no-deps --override-channels --channel conda-forge --prefix';

/**
 * The path of a program that is one file and needs no other package: from `variable`, the PATH, or
 * the conda-forge package of its name.
 */
export async function findOrFetch(name: string, version: string, variable: string) {
  const installed = findProgram(variable, [name]);
  if (installed) return installed;
  const folder = join(CACHE, `${name}-${version}`);
  const program = join(folder, name);
  if (isExecutable(program)) return program;

  const micromamba = findProgram('MAMBA_EXE', ['micromamba']);
  if (!micromamba) throw new Error(`Install ${name} or micromamba, or set ${variable}`);
  console.error(`Fetching ${name} from conda-forge into ${folder}`);
  await mkdir(folder, { recursive: true });
  const scratch = await mkdtemp(`${folder}-partial-`);
  try {
    const prefix = join(scratch, 'prefix');
    // With a package cache of its own, it meets no other fetch's locks or half-unpacked files.
    const env = { ...process.env, CONDA_PKGS_DIRS: join(scratch, 'packages') };
    await run(micromamba, [...CREATE.split(' '), prefix, `${name}=${version}`], { env });
    // It gets its name in one step, so a fetch that was cut short is never taken for a whole one.
    await rename(join(prefix, 'bin', name), program);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
  return program;
}
