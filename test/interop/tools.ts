import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findOrFetch } from '../support/conda-forge.js';
import { installFromDebian } from '../support/debian.js';
import { CACHE, run } from '../support/services.js';

export const clientPath = (path) => fileURLToPath(new URL(`clients/${path}`, import.meta.url));

/** Each package, and the file that is wanted of it. */
export const DEBIAN = {
  'apache2-bin': '/usr/sbin/apache2',
  'libapache2-mod-auth-openidc': '/usr/lib/apache2/modules/mod_auth_openidc.so',
  'zbar-tools': '/usr/bin/zbarimg',
  oathtool: '/usr/bin/oathtool',
};

/** Installs the package unless its file is there, and returns the file's path. */
export async function fromDebian(name) {
  if (!existsSync(DEBIAN[name])) await installFromDebian(name);
  return DEBIAN[name];
}

export const CONDA_FORGE = {
  'oauth2-proxy': { version: '7.15.1', variable: 'OAUTH2_PROXY_PATH' },
  gitea: { version: '1.25.5', variable: 'GITEA_PATH' },
  vault: { version: '2.0.1', variable: 'VAULT_PATH' },
};

export const fromCondaForge = (name) =>
  findOrFetch(name, CONDA_FORGE[name].version, CONDA_FORGE[name].variable);

/** A Python that has Authlib, in a virtual environment of its own. */
export async function pythonWithAuthlib() {
  const python = join(CACHE, 'authlib', 'bin', 'python');
  if (!existsSync(join(CACHE, 'authlib', 'bin', 'pip'))) {
    await run('python3', ['-m', 'venv', join(CACHE, 'authlib')]);
  }
  const install = '-m pip install --quiet --disable-pip-version-check --only-binary :all: -r';
  await run(python, [...install.split(' '), clientPath('authlib/requirements.txt')]);
  return python;
}

export async function builtGoApp() {
  const program = join(CACHE, 'go-oidc-app');
  await run('go', ['build', '-buildvcs=false', '-o', program, '.'], { cwd: clientPath('go') });
  return program;
}

/** Gets a tool. Without it the test is skipped with a loud note, or fails under CI. */
export async function need(context, getting) {
  try {
    return await getting;
  } catch (error) {
    const note = `NOT RUN: ${context.task.name}\n${String(error).trim()}`;
    if (process.env.CI && process.env.CI !== 'false') throw new Error(note);
    console.error(`\n${'!'.repeat(80)}\n${note}\n${'!'.repeat(80)}\n`);
    context.skip();
  }
}
