import { decodeJwt } from 'jose';
import { buildEndSessionUrl } from 'openid-client';
import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../src/runtime/clock.js';
import {
  addressesOf,
  atSignIn,
  giveCode,
  givePassword,
  SECOND_STEP,
  silentError,
  TOLD,
} from '../support/outcomes.js';
import {
  afterPassword,
  appPerson,
  freshLogin,
  newPasskey,
  passkeyPerson,
  passwordPerson,
  wait,
} from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { suiteSite } from '../support/suite-site.js';

const site = suiteSite({
  clients: { other: {}, asks: { skip_consent: false, client_name: 'Notes' } },
});

describe('single sign-on', () => {
  test('tells a second app, and prompt=none, about the first sign-in', async () => {
    const { browser } = await appPerson(site);
    const { sub, auth_time } = await (await browser.visit(site.app)).claims();
    wait(5 * MINUTE);
    for (const parameters of [{}, { prompt: 'none' }, { max_age: '600' }]) {
      await browser.visit(site.apps.other, parameters);
      expect(await browser.claims()).toMatchObject({ ...TOLD.code, sub, auth_time });
    }
  });

  test('answers prompt=none with login_required when nobody is signed in', async () => {
    expect((await atSignIn(site.app, { prompt: 'none' })).param('error')).toBe('login_required');
  });

  test.each([{ prompt: 'login' }, { max_age: '0' }, { max_age: '60' }])(
    'gives way to exactly one whole fresh sign-in for %j',
    async (parameters) => {
      const person = await appPerson(site);
      const { browser } = person;
      wait(5 * MINUTE);
      const asked = Math.floor(Date.now() / 1000);
      await givePassword(await browser.visit(site.apps.asks, parameters), person);
      expect(browser.title).toBe(SECOND_STEP);
      wait(2 * MINUTE);
      await giveCode(browser, person);
      wait(2 * MINUTE);
      const claims = await (await browser.press('Allow')).claims();
      expect(claims).toMatchObject(TOLD.code);
      expect(claims.auth_time).toBeGreaterThanOrEqual(asked);
    },
  );

  test.each([{ prompt: 'login' }, { max_age: '60' }])(
    'does not let the old session stand in for the sign-in that %j asks for',
    async (parameters) => {
      const { browser } = await passkeyPerson(site);
      wait(5 * MINUTE);
      const { page, resume } = addressesOf(await browser.visit(site.app, parameters));
      for (const path of ['codes', 'not-now', 'restart']) {
        await browser.post(`${page}/${path}`, { csrf: browser.csrf });
        expect(browser.title).toBe('Sign in');
      }
      expect((await browser.open(resume)).title).toBe('Sign in');
    },
  );

  test('claims only the password after prompt=login, though a passkey was used before', async () => {
    const person = await passwordPerson(site);
    const { browser } = person;
    const passkey = newPasskey(site);
    await browser.ceremony('Add a passkey', passkey);
    await browser.visit(site.app, { prompt: 'login' });
    await browser.ceremony('Sign in with a passkey', passkey);
    await givePassword(await browser.visit(site.app, { prompt: 'login' }), person);
    expect(await browser.claims()).toMatchObject(TOLD.password);
  });
});

describe('hints', () => {
  const idTokenOf = async ({ browser }) =>
    (await (await browser.visit(site.app)).tokens()).id_token;

  test('login_hint fills in the login, for signing in and for signing up', async () => {
    const login = freshLogin();
    const browser = await atSignIn(site.app, { login_hint: login });
    expect(browser.submission('Sign in').fields.login).toBe(login);
    await browser.visit(site.app, { login_hint: login, prompt: 'create' });
    await browser.ceremony('Create a passkey', newPasskey(site));
    expect(browser.text).toContain(login);
    await browser.press('I have saved these codes');
    expect(await browser.claims()).toMatchObject(TOLD.passkey);
  });

  test('id_token_hint lets the named account through, and has another sign in again', async () => {
    const [robin, sam] = [await passwordPerson(site), await passwordPerson(site)];
    const hint = { id_token_hint: await idTokenOf(robin) };
    expect(await silentError(robin.browser, site.app, hint)).toBeNull();
    expect(await silentError(sam.browser, site.app, hint)).toBe('login_required');
    await givePassword(await sam.browser.visit(site.app, hint), robin);
    expect((await sam.browser.claims()).sub).toBe(decodeJwt(hint.id_token_hint).sub);
  });

  test('signing in as someone else than the app named gives it an error, and no loop', async () => {
    const [robin, sam] = [await passwordPerson(site), await passwordPerson(site)];
    const id_token_hint = await idTokenOf(robin);
    const claims = JSON.stringify({ id_token: { sub: { value: decodeJwt(id_token_hint).sub } } });
    for (const hint of [{ id_token_hint }, { claims }]) {
      expect((await afterPassword(site.app, sam, hint)).param('error')).toBe('login_required');
    }
  });
});

describe('consent', () => {
  test('is asked once, and again for a new scope', async () => {
    const { browser, login } = await passkeyPerson(site);
    expect(await silentError(browser, site.apps.asks)).toBe('consent_required');
    await browser.visit(site.apps.asks);
    expect([browser.title, browser.text]).toEqual([
      'Notes asks for access',
      expect.stringContaining(login),
    ]);
    expect(await (await browser.press('Allow')).claims()).toMatchObject(TOLD.passkey);
    expect(await silentError(browser, site.apps.asks)).toBeNull();
    await browser.visit(site.apps.asks, { scope: 'openid email' });
    expect(browser.text).toContain('See your email address');
  });

  test('that is denied gives the app nothing', async () => {
    const { browser } = await passkeyPerson(site);
    await (await browser.visit(site.apps.asks)).press('Deny');
    expect([browser.param('error'), browser.param('code')]).toEqual(['access_denied', null]);
    expect(await silentError(browser, site.apps.asks)).toBe('consent_required');
  });

  test('cannot be given in place of the second step', async () => {
    const browser = await afterPassword(site.apps.asks, await appPerson(site));
    const { page } = addressesOf(browser);
    await browser.post(`${page}/consent`, { csrf: browser.csrf, answer: 'allow' });
    expect((await browser.open(page)).title).toBe(SECOND_STEP);
  });

  test('to offline access follows the second step, and brings a refresh token', async () => {
    const person = await appPerson(site);
    const browser = await giveCode(await afterPassword(site.apps.asks, person, OFFLINE), person);
    expect(browser.text).toContain('Keep access while you are away');
    const tokens = await (await browser.press('Allow')).tokens();
    expect((await site.apps.asks.refresh(tokens)).claims()).toMatchObject(TOLD.code);
  });
});

describe('sign-out', () => {
  async function askedToSignOut(person) {
    const tokens = await (await person.browser.visit(site.app)).tokens();
    const bye = site.app.callback.replace('callback', 'bye');
    const parameters = { id_token_hint: tokens.id_token, post_logout_redirect_uri: bye };
    await person.browser.open(buildEndSessionUrl(site.app.config, parameters));
    return { tokens, bye };
  }

  test('ends the session and its tokens, tells the apps, and goes back to the app', async () => {
    const person = await passkeyPerson(site);
    const { browser } = person;
    await browser.visit(site.apps.other);
    const { tokens, bye } = await askedToSignOut(person);
    const copied = Object.assign(browser.tab(), { jar: await browser.jar.clone() });
    expect((await browser.press('Sign out')).url).toBe(bye);

    expect(await silentError(copied, site.app)).toBe('login_required');
    expect(await site.app.introspect(tokens.access_token)).toEqual({ active: false });
    const told = site.logouts.map(decodeJwt).filter(({ sub }) => sub === tokens.claims().sub);
    expect(told.map(({ aud }) => aud).sort()).toEqual(['app', 'other']);
  });

  test('leaves nothing of the level for the next sign-in', async () => {
    const person = await appPerson(site);
    await askedToSignOut(person);
    await person.browser.press('Sign out');
    await givePassword(await person.browser.visit(site.app), person);
    expect(person.browser.title).toBe(SECOND_STEP);
  });

  test('can be declined, and the session keeps its level', async () => {
    const person = await passkeyPerson(site);
    await askedToSignOut(person);
    await person.browser.press('Stay signed in');
    expect(await (await person.browser.visit(site.app)).claims()).toMatchObject(TOLD.passkey);
  });

  test('ends a step-up that is open in another tab', async () => {
    const person = await passwordPerson(site);
    const tab = await person.browser.tab().visit(site.app, { acr_values: 'phr' });
    await askedToSignOut(person);
    await person.browser.press('Sign out');
    expect((await tab.options('Add a passkey')).options).toBeUndefined();
    expect((await tab.open(tab.url)).status).toBe(410);
  });
});
