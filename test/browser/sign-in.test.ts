import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../src/runtime/clock.js';
import { fill, plugIn, press } from '../support/browser.js';
import {
  alertOf,
  enrolApp,
  keepCodes,
  PATIENT,
  passOffer,
  pressCeremony,
  shown,
  startAfresh,
  startAt,
  suitePages,
  typeCode,
  typePassword,
} from '../support/browser-steps.js';
import { HAS_CHROMIUM } from '../support/chromium.js';
import { storedAccount, TOLD } from '../support/outcomes.js';
import { freshLogin, nextCode, PASSWORD, wait } from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { ENGINES } from '../support/stores.js';
import { suiteSite } from '../support/suite-site.js';

const PASSKEY = 'Sign in with a passkey';

/** Notes each request for a credential. While `held`, autofill waits as it does for a person. */
async function watchRequests(page) {
  const watched = { held: false, requests: [] };
  await page.exposeFunction('noteRequest', (request) => {
    watched.requests.push(request);
    return watched.held;
  });
  await page.addInitScript(() => {
    const get = navigator.credentials.get.bind(navigator.credentials);
    navigator.credentials.get = async (options) => {
      const { mediation = 'dialog', publicKey } = options;
      const held = await noteRequest({
        mediation,
        allowed: publicKey.allowCredentials?.length ?? 0,
      });
      return held && mediation === 'conditional' ? new Promise(() => {}) : get(options);
    };
  });
  return watched;
}

async function signUpWithPasskey(page, app) {
  const login = freshLogin();
  const signIn = await startAt(page, app);
  const passkey = await plugIn(page);
  await press(page, 'Create an account');
  await shown(page, 'Create an account');
  await fill(page, 'Email or username', login);
  await fill(page, 'Passkey name (optional)', 'Laptop');
  await pressCeremony(page, 'Create a passkey');
  expect(await keepCodes(page)).toHaveLength(10);
  return { login, passkey, claims: await signIn.claims() };
}

describe.skipIf(!HAS_CHROMIUM)('in Chromium', PATIENT, () => {
  const pages = suitePages();

  describe.each(ENGINES)('on %s', (engine) => {
    const site = suiteSite({ engine, clients: { asks: { skip_consent: false } } });

    test('a person with no password signs in by autofill, by the button, and by login', async () => {
      const page = await pages.open();
      const watched = await watchRequests(page);
      const person = await signUpWithPasskey(page, site.app);
      const told = { ...TOLD.passkey, sub: person.claims.sub };
      expect(person.claims).toMatchObject(told);

      expect(await (await startAfresh(page, site.app)).claims()).toMatchObject(told);
      expect(watched.requests.at(-1)).toEqual({ mediation: 'conditional', allowed: 0 });

      watched.held = true;
      for (const login of ['', person.login]) {
        const signIn = await startAfresh(page, site.app);
        await fill(page, 'Email or username', login);
        await pressCeremony(page, PASSKEY);
        expect(await signIn.claims()).toMatchObject(told);
        expect(watched.requests.at(-1)).toEqual({ mediation: 'dialog', allowed: login ? 1 : 0 });
      }

      await page.goto(`${site.issuer}/account`);
      await pressCeremony(page, 'Add a passkey');
      expect(await alertOf(page)).toMatch(/already added/);
      await person.passkey.unplug();
      await plugIn(page);
      await pressCeremony(page, 'Add a passkey');
      await page.getByText('Your passkey is ready').waitFor();
      watched.held = false;
      expect(await (await startAfresh(page, site.app)).claims()).toMatchObject(told);
      expect((await storedAccount(site, person)).keys).toMatchObject([{ name: 'Laptop' }, {}]);
    });

    test('a person adds a key to a password, loses it, gets in by codes and adds a U2F key', async () => {
      const page = await pages.open();
      const person = { login: freshLogin(), password: PASSWORD };
      await page.goto(`${site.issuer}/account`);
      await press(page, 'Create an account');
      await press(page, 'Use a password instead');
      await fill(page, 'Password', person.password);
      await fill(page, 'Email or username', person.login);
      await press(page, 'Create account');
      Object.assign(person, await enrolApp(page));

      async function addKey(kind) {
        const key = await plugIn(page, kind);
        await pressCeremony(page, 'Add a security key');
        await page.getByText('Your security key is added').waitFor();
        return key;
      }
      async function signInBy(secondStep, app = site.app, parameters = {}) {
        const signIn = await startAfresh(page, app, parameters);
        await typePassword(page, person);
        await secondStep();
        await passOffer(page);
        return signIn;
      }
      const touch = () => pressCeremony(page, 'Use security key');
      const typing = (choice, code) => async () => {
        await press(page, choice);
        await typeCode(page, code);
      };

      const key = await addKey('touch-only');
      expect(await (await signInBy(touch)).claims()).toMatchObject(TOLD.securityKey);

      await key.unplug();
      const byApp = await signInBy(typing('Use your authenticator app', nextCode(person)));
      expect(await byApp.claims()).toMatchObject(TOLD.code);
      const byCode = await signInBy(typing('Use a recovery code', person.codes[0]));
      expect(await byCode.claims()).toMatchObject(TOLD.code);
      await page.goto(`${site.issuer}/account`);
      await addKey('u2f');

      const consenting = await signInBy(touch, site.apps.asks, OFFLINE);
      await press(page, 'Allow');
      const tokens = await consenting.tokens();
      const { auth_time } = tokens.claims();
      const refreshed = await site.apps.asks.refresh(tokens);
      expect(refreshed.claims()).toMatchObject({ ...TOLD.securityKey, auth_time });
      expect(await (await startAt(page, site.app)).claims()).toMatchObject({ auth_time });

      await page.goto(`${site.issuer}/session/end`);
      await press(page, 'Sign out');
      await shown(page, 'You are signed out');
      await startAt(page, site.app);
      await shown(page, 'Sign in');
    });
  });

  describe('the passkey button', () => {
    const site = suiteSite();

    test('works while autofill waits, on a page that is older than its challenge', async () => {
      const page = await pages.open();
      const watched = await watchRequests(page);
      const { passkey } = await signUpWithPasskey(page, site.app);
      await passkey.present(false);
      watched.requests.length = 0;
      const signIn = await startAfresh(page, site.app);
      await expect.poll(() => watched.requests.length, PATIENT).toBe(1);

      wait(11 * MINUTE);
      await passkey.present(true);
      await pressCeremony(page, PASSKEY);
      expect(await signIn.claims()).toMatchObject(TOLD.passkey);
      expect(watched.requests.map(({ mediation }) => mediation)).toEqual(['conditional', 'dialog']);
    });

    test('says calmly that the dialog was closed, keeps the login, and works the next time', async () => {
      const page = await pages.open();
      (await watchRequests(page)).held = true;
      const { login, passkey } = await signUpWithPasskey(page, site.app);
      const [credential] = await passkey.credentials();
      await passkey.unplug();
      // A browser reports a failed unlock just as it does a dialog that the person closed.
      const locked = await plugIn(page, 'passkey', { isUserVerified: false });
      await locked.add(credential);

      const signIn = await startAfresh(page, site.app);
      await fill(page, 'Email or username', login);
      await pressCeremony(page, PASSKEY);
      expect(await alertOf(page)).toMatch(/window was closed.*Try again/);
      expect(await page.getByLabel('Email or username').inputValue()).toBe(login);

      await locked.unplug();
      await (await plugIn(page)).add(credential);
      await press(page, PASSKEY);
      expect(await signIn.claims()).toMatchObject(TOLD.passkey);
    });
  });
});
