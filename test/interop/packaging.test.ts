import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { afterPasskey, passkeyPerson } from '../support/people.js';
import { startProgram } from '../support/program.js';
import { relyingParty } from '../support/relying-party.js';
import { endProcesses, freePortPair, newFolder, SECRET } from '../support/server-process.js';
import { freePort, run } from '../support/services.js';
import { listen } from '../support/site.js';

afterAll(endProcesses);

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** As in a user's shell: no program of this checkout is on the PATH. */
const PATH = process.env.PATH.split(':')
  .filter((folder) => !folder.endsWith('node_modules/.bin') || existsSync(join(folder, 'node')))
  .join(':');

const NPM = {
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

async function sh(cwd, command, ...args) {
  const ran = run(command, args, { cwd, env: { ...process.env, ...NPM, PATH } });
  const { stdout } = await ran.catch((error) => {
    throw new Error(`${error.message}${error.stdout}`);
  });
  return stdout;
}

const tool = (name, cwd, ...args) => sh(cwd, join(ROOT, 'node_modules/.bin', name), ...args);

const packed = {};

/** A folder with the files of this checkout as they are now, committed or not. */
async function snapshot(folder = newFolder()) {
  const listed = await sh(ROOT, 'git', 'ls-files', '-z', '-co', '--exclude-standard');
  for (const path of listed.split('\0').filter((path) => path && existsSync(join(ROOT, path)))) {
    cpSync(join(ROOT, path), join(folder, path));
  }
  return folder;
}

function emptyProject(folder) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  return folder;
}

/** The first shell block under a heading of the README. */
function readmeCommands(heading) {
  const sections = readFileSync(join(ROOT, 'README.md'), 'utf8').split(/^## /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`));
  return /^```sh\n(.*?)^```/ms.exec(section)[1];
}

/** Beside a copy, since packing builds, and other tests run this checkout's build meanwhile. */
async function installAsTheReadmeSays() {
  const outer = newFolder();
  const clone = await snapshot(join(outer, 'oidc-provider-passkeys'));
  symlinkSync(join(ROOT, 'node_modules'), join(clone, 'node_modules'));
  const project = emptyProject(join(outer, 'project'));
  await sh(project, 'sh', '-ec', readmeCommands('Install'));
  const tarball = readdirSync(project).find((name) => name.endsWith('.tgz'));
  const listed = await sh(project, 'tar', '-tzf', tarball);
  return { project, path: join(project, tarball), files: listed.match(/(?<=^package\/).+/gm) };
}

async function installFromGit() {
  const folder = await snapshot();
  const git = (...args) =>
    sh(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', ...args);
  await git('init', '--quiet');
  await git('add', '--all');
  await git('commit', '--quiet', '--no-gpg-sign', '--message', 'Snapshot');
  const project = emptyProject(newFolder());
  await sh(project, 'npm', 'install', `git+${pathToFileURL(folder)}`);
  return project;
}

beforeAll(async () => {
  Object.assign(packed, await installAsTheReadmeSays());
});

describe('the tarball', () => {
  test('holds the build, and no sources, tests or data', () => {
    const top = new Set(packed.files.map((path) => path.split('/')[0]));
    const shipped = ['dist', 'views', 'locales', 'config', 'package.json', 'README.md', 'LICENSE'];
    expect([...top].filter((name) => !shipped.includes(name))).toEqual([]);
    expect(packed.files).toContain('dist/index.d.ts');
  });

  test('is clean for publint', async () => {
    expect(await tool('publint', ROOT, 'run', packed.path, '--strict')).toContain('All good');
  });

  test('is clean for attw, as a package of ES modules', async () => {
    const options = ['--profile', 'esm-only', '--no-definitely-typed'];
    await expect(tool('attw', ROOT, packed.path, ...options)).resolves.toContain('testing');
  });
});

describe.each([
  ['the tarball, as the README says,', async () => packed.project],
  ['a git URL', installFromGit],
])('installed from %s in an empty folder', (_name, install) => {
  let cwd: string;

  beforeAll(async () => {
    cwd = await install();
  });

  test("the README's command starts the server", async () => {
    cpSync(join(ROOT, 'config/example.yaml'), join(cwd, 'example.yaml'));
    const port = await freePort();
    const issuer = `http://localhost:${port}`;
    // Without npx itself, which would stand between the server and the signal that stops it.
    const [name, ...args] = /^npx --no (.+)/
      .exec(readmeCommands('Or run the server'))[1]
      .split(' ');
    const env = { OIDC_PASSKEYS_ISSUER: issuer };
    const server = await startProgram(join(cwd, 'node_modules/.bin', name), args, {
      cwd,
      port,
      env,
    });
    onTestFinished(server.stop);
    expect((await fetch(`${issuer}/readyz`)).status).toBe(200);
  });

  test('the demo signs a person up, and in to its app', async () => {
    const port = await freePortPair();
    const demo = await startProgram(join(cwd, 'node_modules/.bin/oidc-passkeys'), ['demo'], {
      cwd,
      port: port + 1,
      env: { OIDC_PASSKEYS_PORT: port },
    });
    onTestFinished(demo.stop);
    const { browser, login } = await passkeyPerson({ issuer: `http://localhost:${port}` });
    for (const asset of browser.page.querySelectorAll('script[src], link[rel=stylesheet]')) {
      const address = asset.getAttribute('src') ?? asset.getAttribute('href');
      expect((await browser.tab().open(address)).status).toBe(200);
    }
    await browser.open(`http://localhost:${port + 1}`);
    expect((await browser.press('Sign in')).text).toContain(login);
  });

  test('the ten-line host gives a token for a passkey', async () => {
    const app = await listen((_request, response) => response.end());
    onTestFinished(app.close);
    const port = await freePort();
    const issuer = `http://localhost:${port}`;
    cpSync(join(ROOT, 'examples/minimal.js'), join(cwd, 'host.js'));
    const env = { ISSUER: issuer, APP: app.origin, SECRET };
    const host = await startProgram(process.execPath, ['host.js'], { cwd, port, env });
    onTestFinished(host.stop);

    const client = {
      client_id: 'app',
      client_secret: 'change-me',
      redirect_uris: [`${app.origin}/cb`],
    };
    const person = await passkeyPerson({ issuer });
    const browser = await afterPasskey(await relyingParty(issuer, client), person);
    expect((await (await browser.press('Allow')).claims()).acr).toBe('phr');
  });

  test('the testing entry loads, and the types compile in a strict project', async () => {
    await sh(cwd, process.execPath, '-e', "import('oidc-provider-passkeys/testing')");
    cpSync(join(ROOT, 'test/interop/consumer.mts'), join(cwd, 'consumer.mts'));
    const flags = '--noEmit --strict --exactOptionalPropertyTypes --module nodenext --types node';
    expect(await tool('tsc', cwd, ...flags.split(' '), 'consumer.mts')).toBe('');
  });
});
