import { afterAll, describe, expect, it } from 'vitest';
import { issueLink } from '../../src/accounts/links.js';
import { findClaimant } from '../../src/accounts/repository.js';
import { afterPassword, keyPerson, newPasskey, passwordPerson } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { forger, pageRequests } from './pages.js';
import { FORM, startTarget } from './target.js';

const target = await startTarget({ rememberBrowser: { days: 30 } });
const robin = { ...(await keyPerson(target)), passkey: newPasskey(target) };
await robin.browser.ceremony('Add a passkey', robin.passkey);
const plain = await passwordPerson(target);
afterAll(() => target.close());

const start = (parameters = {}) => new Visitor().visit(target.app, parameters);
const mustEnrol = () => afterPassword(target.app, plain, { acr_values: 'phr' });

async function pressing(browser, ...buttons) {
  for (const button of buttons) await (await browser).press(button, { login: robin.login });
  return browser;
}

async function openLink() {
  const { account } = await findClaimant(target.core, robin.login);
  const link = await issueLink(target.core, { purpose: 'admin-link', accountId: account.id });
  return new Visitor().open(link.url);
}

const recovering = () => pressing(start(), "Can't sign in?", 'Continue');

/** No request that lacks a secret or a key may get anyone in from here. */
const UNPROVEN = {
  'the first step': start,
  'sign-up with a passkey': () => pressing(start(), 'Create an account'),
  'sign-up with a password': () => pressing(start(), 'Create an account', 'Use a password instead'),
  'the security key': () => afterPassword(target.app, robin),
  'the app code': () => pressing(afterPassword(target.app, robin), 'Use your authenticator app'),
  'forced enrolment': mustEnrol,
  'setting up the app': () =>
    pressing(
      afterPassword(target.app, plain, { acr_values: 'urn:oidc-passkeys:acr:mfa' }),
      'Set up authenticator app',
    ),
  'the start of recovery': () => pressing(start(), "Can't sign in?"),
  'a proof for recovery': () => pressing(recovering(), 'Use a recovery code'),
  'an opened link': openLink,
};

/** These have proved enough, so going on is right. */
const PROVEN = {
  'the end of recovery': () => pressing(openLink(), 'Continue'),
  'an offer': () => afterPassword(target.app, plain, { enrol: 'passkey' }),
  'a mailed code': () => afterPassword(target.app, plain, { scope: 'openid email' }),
  'another address': () =>
    pressing(afterPassword(target.app, plain, { scope: 'openid email' }), 'Use another address'),
  consent: () => afterPassword(target.app, plain, { client_id: 'asks' }),
};

describe('mutated requests to every sign-in route', { timeout: 300_000 }, () => {
  async function faultsAt(name, reach, letsIn?) {
    const browser = await reach();
    const uid = new URL(browser.url).pathname.split('/')[2];
    const routes = target.routes.filter(({ path }) => path.startsWith('/sign-in/'));
    expect(browser.csrf, browser.text).toBeDefined();
    expect(routes.length).toBeGreaterThan(25);
    target.mark();
    const stage = { name, routes, browser, person: robin, known: () => ({ uid }) };
    const faults = await target.faultsOf(await pageRequests(target, stage), letsIn);
    expect((await browser.open(browser.url)).status, 'the sign-in was open throughout').toBe(200);
    return faults;
  }

  it.each(Object.entries(UNPROVEN))('cause no fault and no sign-in at %s', async (name, reach) => {
    expect(await faultsAt(name, reach)).toEqual([]);
  });

  it.each(Object.entries(PROVEN))('cause no fault at %s', async (name, reach) => {
    expect(await faultsAt(name, reach, () => false)).toEqual([]);
  });

  it('would be caught if one signed in, and the forged answers lack only the key', async () => {
    const browser = await start();
    const { action, fields } = browser.submission('Sign in with a passkey');
    const { options } = await browser.options('Sign in with a passkey');
    const answeredBy = (key) => ({
      method: 'POST',
      path: new URL(action).pathname,
      headers: { ...FORM, cookie: browser.jar.getCookieStringSync(action) },
      body: String(
        new URLSearchParams({ ...fields, credential: JSON.stringify(key.get(options)) }),
      ),
    });
    target.mark();
    expect(await target.faultsOf([answeredBy(forger(target, robin.passkey))])).toEqual([]);
    expect(await target.faultsOf([answeredBy(robin.passkey)])).toEqual([
      expect.stringContaining('LET IN'),
    ]);
  });
});
