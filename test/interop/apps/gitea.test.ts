import { chmodSync, copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { startProgram } from '../../support/program.js';
import { newFolder } from '../../support/server-process.js';
import { run } from '../../support/services.js';
import { Visitor } from '../../support/visitor.js';
import { fromCondaForge, need } from '../tools.js';
import { freeOrigin, portOf, signIn, stageFor } from './stage.js';

const GITEA = await freeOrigin();
const stage = stageFor('Gitea', { 'git.example.com': GITEA });

const LOCAL = `
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${portOf(GITEA)}
ROOT_URL = ${GITEA}/
DISABLE_SSH = true
OFFLINE_MODE = true
[database]
DB_TYPE = sqlite3
SQLITE_JOURNAL_MODE = WAL
[security]
INSTALL_LOCK = true
[cron.update_checker]
ENABLED = false
`;

/** As its installer does. Otherwise Gitea makes an admin of whoever comes first. */
const CREATE_OWNER =
  'gitea admin user create --admin --username owner --email owner@example.com --random-password';

/** Gitea does not run as root. */
const IS_ROOT = process.getuid?.() === 0;
const AS_NOBODY = ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups'];

async function startGitea(program) {
  const home = newFolder();
  mkdirSync(join(home, 'custom/conf'), { recursive: true });
  writeFileSync(join(home, 'custom/conf/app.ini'), LOCAL + stage.manual.ini[0]);
  // A copy, since another user may have no way into the checkout.
  copyFileSync(program, join(home, 'gitea'));
  chmodSync(join(home, 'gitea'), 0o755);
  if (IS_ROOT) await run('chown', ['-R', '65534:65534', home]);

  const env = {
    HOME: home,
    GITEA_WORK_DIR: home,
    PATH: `${home}:${process.env.PATH}`,
    ...(IS_ROOT && { USER: 'nobody' }),
  };
  const [shell, ...args] = [...(IS_ROOT ? AS_NOBODY : []), 'sh', '-ec'];
  const script = ['gitea migrate', CREATE_OWNER, stage.manual.sh[0], 'exec gitea web'].join('\n');
  const gitea = await startProgram(shell, [...args, script], {
    port: portOf(GITEA),
    cwd: home,
    env,
  });
  stage.atEnd(gitea.stop);
  return gitea;
}

let started: ReturnType<typeof startGitea>;

beforeEach(async (context) => {
  started ??= startGitea(await need(context, fromCondaForge('gitea')));
  const gitea = await started;
  context.onTestFailed(() => console.error(gitea.output()));
});

async function signedIn(person) {
  return signIn(await new Visitor().open(`${GITEA}/user/oauth2/passkeys`), person);
}

async function isAdmin(browser) {
  expect([browser.status, browser.url], browser.text).toEqual([200, `${GITEA}/`]);
  const { status } = await browser.fetch(`${GITEA}/-/admin/users`);
  expect([200, 403]).toContain(status);
  return status === 200;
}

test('a member is registered with name and address, and is no admin', async () => {
  const robin = { login: 'robin@example.com', name: 'Robin Müller', tenant: 'north' };
  const browser = await signedIn(await stage.person({ ...robin, group: 'editors' }));
  expect(await isAdmin(browser)).toBe(false);

  const { page } = await browser.open(`${GITEA}/user/settings`);
  const field = (name) => page.querySelector(`input[name=${name}]`).getAttribute('value');
  expect([field('name'), field('full_name')]).toEqual(['robin', 'Robin Müller']);
  expect(page.querySelector('#signed-user-email').text).toBe('robin@example.com');
});

test("the tenant's admin is Gitea's, for as long as they have the role", async () => {
  // A tenant cannot lose its last admin.
  await stage.person({ tenant: 'north', role: 'admin' });
  const kim = await stage.person({ tenant: 'north', role: 'admin' });
  expect(await isAdmin(await signedIn(kim))).toBe(true);

  await stage.admin('PUT', `/tenants/north/members/${kim.id}/role`, { role: 'member' });
  expect(await isAdmin(await signedIn(kim))).toBe(false);
});

test("another tenant's admin is outside allowed_groups, and never reaches Gitea", async () => {
  await stage.admin('POST', '/tenants', { slug: 'south', name: 'South' });
  const browser = await signedIn(await stage.person({ tenant: 'south', role: 'admin' }));
  expect([browser.status, new URL(browser.url).origin]).toEqual([403, stage.issuer]);
  expect((await browser.open(`${GITEA}/user/settings`)).url).toContain(`${GITEA}/user/login`);
});
