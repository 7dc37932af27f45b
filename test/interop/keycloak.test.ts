import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { totpCode } from '../../src/testing/index.js';
import { fill, openPage, plugIn, press } from '../support/browser.js';
import { HAS_CHROMIUM, launchChromium } from '../support/chromium.js';
import { type Keycloak, QUICK_START, startKeycloak } from '../support/keycloak.js';
import { PASSWORD } from '../support/people.js';
import { relyingParty } from '../support/relying-party.js';
import {
  type Ended,
  endProcesses,
  newFolder,
  runCli,
  startServerProcess,
} from '../support/server-process.js';
import { listen } from '../support/site.js';

const FIRST_PASSWORD = 'to be replaced at the first sign-in';

/** Not the defaults, so that the import has to carry them. */
const OTP = { algorithm: 'sha256', digits: 8, period: 60 };

const user = (username, requiredActions, password) => ({
  username,
  email: `${username}@example.com`,
  firstName: username,
  lastName: 'Example',
  enabled: true,
  requiredActions,
  credentials: [{ type: 'password', value: password }],
});

const realmFor = ({ client_id, client_secret, redirect_uris }) => ({
  realm: 'moving',
  enabled: true,
  otpPolicyType: 'totp',
  otpPolicyAlgorithm: 'HmacSHA256',
  otpPolicyDigits: OTP.digits,
  otpPolicyPeriod: OTP.period,
  clients: [{ clientId: client_id, secret: client_secret, redirectUris: redirect_uris }],
  users: [
    user(
      'robin',
      ['UPDATE_PASSWORD', 'CONFIGURE_TOTP', 'webauthn-register-passwordless'],
      FIRST_PASSWORD,
    ),
    user('sam', ['webauthn-register'], PASSWORD),
  ],
});

/** Keycloak's pages for its required actions, by a control that only that page has. */
const ENROLMENTS = {
  async '#password-new'({ page }) {
    await page.fill('#password-new', PASSWORD);
    await page.fill('#password-confirm', PASSWORD);
    await page.press('#password-confirm', 'Enter');
  },
  async '#totp'(person) {
    const { page } = person;
    await page.click('#mode-manual');
    const secret = await page.textContent('#kc-totp-secret-key');
    person.appUri = `otpauth://totp/moving?${new URLSearchParams({ secret, ...OTP })}`;
    await page.fill('#totp', totpCode(person.appUri));
    await page.click('#saveTOTPBtn');
  },
  async '#registerWebAuthn'({ page }) {
    page.once('dialog', (dialog) => dialog.accept('From Keycloak'));
    await page.click('#registerWebAuthn');
  },
};

describe.skipIf(!HAS_CHROMIUM)('people who enrolled in a real Keycloak', () => {
  let apps: Awaited<ReturnType<typeof listen>>;
  let app: Awaited<ReturnType<typeof relyingParty>>;
  let chromium: Browser;
  let keycloak: Keycloak;
  let imported: Ended;
  let robin: Awaited<ReturnType<typeof enrol>>;
  let sam: typeof robin;

  async function enrol(keycloakApp, login, password, kind, pages) {
    const page = await openPage(chromium);
    page.setDefaultTimeout(60_000);
    const person = { page, authenticator: await plugIn(page, kind) };
    const request = await keycloakApp.request();
    await page.goto(request.url);
    await page.fill('#username', login);
    await page.fill('#password', password);
    await page.click('#kc-login');
    for (const left = new Set(pages); left.size > 0; ) {
      const shown = await page.waitForSelector([...left].join());
      const selector = `#${await shown.getAttribute('id')}`;
      await page.waitForLoadState();
      await ENROLMENTS[selector](person);
      left.delete(selector);
    }
    await page.waitForURL(`${keycloakApp.callback}?**`);
    return { ...person, sub: (await request.redeem(page.url())).claims().sub };
  }

  /**
   * In the browser that enrolled, which keeps its authenticator and loses its cookies. Without
   * `steps` the authenticator is present as the page opens, and so answers its autofill.
   */
  async function signIn({ page, authenticator }, steps?) {
    await page.context().clearCookies();
    await authenticator.present(!steps);
    const request = await app.request();
    await page.goto(request.url, { waitUntil: steps ? 'load' : 'commit' });
    await steps?.(page);
    await page.waitForURL(`${app.callback}?**`);
    return (await request.redeem(page.url())).claims();
  }

  async function givePassword(page, login) {
    await fill(page, 'Email or username', login);
    await fill(page, 'Password', PASSWORD);
    await press(page, 'Sign in');
  }

  beforeAll(async () => {
    apps = await listen((_request, response) => response.end('The app'));
    const client = {
      client_id: 'app',
      client_secret: 'secret-of-app',
      redirect_uris: [`${apps.origin}/callback`],
    };
    keycloak = await startKeycloak({ realm: realmFor(client), env: QUICK_START });
    chromium = await launchChromium();
    const before = await relyingParty(keycloak.issuer, client);
    robin = await enrol(before, 'robin', FIRST_PASSWORD, 'passkey', Object.keys(ENROLMENTS));
    sam = await enrol(before, 'sam', PASSWORD, 'touch-only', ['#registerWebAuthn']);

    const file = join(newFolder(), 'moving.json');
    await keycloak.exportRealm(file);
    const server = await startServerProcess({ clients: [{ ...client, skip_consent: true }] });
    imported = await runCli(['import', file, '--json', '--config', server.config]);
    app = await relyingParty(server.issuer, client);
  });

  afterAll(async () => {
    await Promise.all([chromium?.close(), keycloak?.stop(), apps?.close(), endProcesses()]);
  });

  it('are imported from its export', () => {
    expect(imported.status).toBe(0);
    expect(JSON.parse(imported.stdout)).toMatchObject({ imported: { accounts: 2 }, refused: 0 });
  });

  it('sign in with the same password and app, as the same subject', async () => {
    const claims = await signIn(robin, async (page) => {
      await givePassword(page, 'robin');
      await fill(page, 'Code', totpCode(robin.appUri, Date.now() + OTP.period * 1000));
      await press(page, 'Verify');
    });
    expect(claims).toMatchObject({ sub: robin.sub, amr: ['pwd', 'otp', 'mfa'] });
  });

  it('sign in with the same passkey and no login, as the same subject', async () => {
    const claims = await signIn(robin);
    expect(claims).toMatchObject({ sub: robin.sub, acr: 'phr', amr: ['pop', 'user', 'mfa'] });
  });

  it('keep a security key as the second step, and are asked to add the fallback', async () => {
    const claims = await signIn(sam, async (page) => {
      await givePassword(page, 'sam');
      await sam.authenticator.present(true);
      await press(page, 'Use security key');
      await page.getByRole('link', { name: 'Set up authenticator app' }).waitFor();
      await press(page, 'Not now');
    });
    expect(claims).toMatchObject({ sub: sam.sub, acr: 'phr', amr: ['pwd', 'pop', 'user', 'mfa'] });
  });
});
