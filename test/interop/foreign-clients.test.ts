import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ACR } from '../../src/index.js';
import { randomToken } from '../../src/secrets/tokens.js';
import { control, fill, openPage, plugIn, press } from '../support/browser.js';
import { HAS_CHROMIUM, launchChromium } from '../support/chromium.js';
import { startMailbox } from '../support/mailbox.js';
import { PASSWORD } from '../support/people.js';
import { startProgram } from '../support/program.js';
import { endProcesses, newFolder, startServerProcess } from '../support/server-process.js';
import { freePort } from '../support/services.js';
import { builtGoApp, clientPath, fromDebian, need, pythonWithAuthlib } from './tools.js';

const SHOW_CLAIMS = JSON.stringify(
  Object.fromEntries(
    ['sub', 'acr', 'amr', 'auth_time'].map((name) => [
      name,
      `<!--#echo var='OIDC_CLAIM_${name}' -->`,
    ]),
  ),
);

async function apache() {
  const program = await fromDebian('apache2-bin');
  const MODULES = dirname(await fromDebian('libapache2-mod-auth-openidc'));
  const FOLDER = newFolder();
  mkdirSync(join(FOLDER, 'pages'));
  const pages = ['pages/home', 'pages/payroll', 'pages/owner'];
  for (const page of pages) writeFileSync(join(FOLDER, page), SHOW_CLAIMS);
  // Started as root, its workers run as nobody.
  for (const path of ['', 'pages', ...pages]) {
    chmodSync(join(FOLDER, path), 0o755);
  }
  // Unlike FOREGROUND, this gives it a process group of its own, which it signals when it stops.
  const args = ['-D', 'NO_DETACH', '-f', clientPath('apache/httpd.conf')];
  return { program, args, env: { FOLDER, MODULES, COOKIE_SECRET: randomToken() } };
}

/** Each has /home for any sign-in, and /payroll for `phr`. Both show the ID token's claims. */
const CLIENTS = {
  apache,
  authlib: async () => ({
    program: await pythonWithAuthlib(),
    args: [clientPath('authlib/app.py')],
  }),
  go: async () => ({ program: await builtGoApp(), args: [] }),
};

const CLIENT_SECRET = randomToken();
const ports = {};
const originOf = (name) => `http://localhost:${ports[name]}`;

describe.skipIf(!HAS_CHROMIUM)('against oidc-passkeys serve', () => {
  const running = {};

  beforeAll(async () => {
    for (const name of Object.keys(CLIENTS)) ports[name] = await freePort();
    const clients = Object.keys(CLIENTS).map((name) => ({
      client_id: name,
      client_secret: CLIENT_SECRET,
      redirect_uris: [`${originOf(name)}/callback`],
      skip_consent: true,
    }));
    running.mailbox = await startMailbox();
    running.server = await startServerProcess({ clients, mail: running.mailbox.settings });
    running.chromium = await launchChromium();
  });

  afterAll(async () => {
    await running.chromium?.close();
    await endProcesses();
    await running.mailbox?.close();
  });

  async function startApp(name, context) {
    const { program, args, env } = await need(context, CLIENTS[name]());
    const [APP, PORT, ISSUER] = [originOf(name), ports[name], running.server.issuer];
    const app = await startProgram(program, args, {
      port: PORT,
      env: { ...env, APP, PORT, ISSUER, CLIENT_SECRET },
    });
    onTestFinished(app.stop);
    context.onTestFailed(() => console.error(app.output()));
    return APP;
  }

  test('apache takes nobody for the owner of an address until they prove it', {
    timeout: 600_000,
  }, async (context) => {
    const owners = `${await startApp('apache', context)}/owner`;
    const login = 'owner@example.com';
    const page = await openPage(running.chromium);
    onTestFinished(() => page.context().close());
    async function statusAfter(button) {
      const answered = page.waitForResponse(owners);
      await press(page, button);
      return (await answered).status();
    }
    const nextCode = async () =>
      (await running.mailbox.take(login, /Your code/)).text.match(/\d{6}/)[0];

    await page.goto(owners);
    await press(page, 'Create an account');
    await press(page, 'Use a password instead');
    await control(page, 'Create account').waitFor();
    await fill(page, 'Email or username', login);
    await fill(page, 'Password', PASSWORD);
    await press(page, 'Create account');
    await nextCode();
    expect(await statusAfter('Not now')).toBe(401);

    await page.waitForURL(owners);
    await page.context().clearCookies({ name: /^mod_auth_openidc/ });
    await page.goto(owners);
    await fill(page, 'Code', await nextCode());
    expect(await statusAfter('Verify')).toBe(200);
  });

  test.for(Object.keys(CLIENTS))(
    '%s steps a password up to phr, and signs in with a passkey',
    { timeout: 600_000 },
    async (name, context) => {
      const APP = await startApp(name, context);
      const page = await openPage(running.chromium);
      onTestFinished(() => page.context().close());

      async function claimsShown() {
        await page.waitForURL(`${APP}/**`);
        const { amr, auth_time, ...rest } = JSON.parse(await page.locator('pre').textContent());
        expect(Number(auth_time)).toBeGreaterThan(0);
        return { ...rest, amr: String(amr) };
      }

      await page.goto(`${APP}/home`);
      await press(page, 'Create an account');
      await press(page, 'Use a password instead');
      await control(page, 'Create account').waitFor();
      await fill(page, 'Email or username', `robin-${name}`);
      await fill(page, 'Password', PASSWORD);
      await press(page, 'Create account');
      const { sub, ...weak } = await claimsShown();
      expect(weak).toEqual({ acr: ACR.single, amr: 'pwd' });

      await page.goto(`${APP}/payroll`);
      await control(page, 'Add a passkey').waitFor();
      await plugIn(page);
      await press(page, 'Add a passkey');
      await press(page, 'I have saved these codes');
      const strong = { sub, acr: 'phr', amr: 'pop,user,mfa' };
      expect(await claimsShown()).toEqual(strong);

      // With no session, the virtual authenticator answers the sign-in page's autofill.
      await page.context().clearCookies();
      await page.goto(`${APP}/home`, { waitUntil: 'commit' });
      expect(await claimsShown()).toEqual(strong);
      expect(page.problems).toEqual([]);
    },
  );
});
