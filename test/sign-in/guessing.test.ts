import { describe, expect, test } from 'vitest';
import { HOUR, SECOND } from '../../src/runtime/clock.js';
import { atSignIn, giveCode, giveRecoveryCode, TOLD } from '../support/outcomes.js';
import {
  afterPasskey,
  afterPassword,
  appPerson,
  freshLogin,
  keyPerson,
  newPasskey,
  passkeyPerson,
  passwordPerson,
  wait,
} from '../support/people.js';
import { QUIET } from '../support/site.js';
import { ENGINES } from '../support/stores.js';
import { suiteSite } from '../support/suite-site.js';

const WRONG = 'not the password of anyone';
const PASSKEY = 'Sign in with a passkey';

/** Hundreds of requests, on a machine that may be busy. */
const LONG = { timeout: 120_000 };

const waitOf = (browser) => Number(browser.headers.get('retry-after'));

async function repeat(times, action) {
  for (let done = 0; done < times; done += 1) await action();
}

describe('guessing', () => {
  // The date stands still unless a test moves it, so that waits can be compared exactly.
  let now = Date.now();
  const pass = (ms) => {
    now += ms;
  };
  const site = suiteSite({ clock: () => now });
  const guess = (browser, login) => browser.press('Sign in', { login, password: WRONG });

  test('a login that does not exist gets the same pages and the same growing waits', async () => {
    const logins = [await passwordPerson(site), await passkeyPerson(site), { login: freshLogin() }];
    const histories = [];
    for (const { login } of logins) {
      const browser = await atSignIn(site.app);
      const history = [];
      await repeat(11, async () => {
        await guess(browser, login);
        history.push({ status: browser.status, text: browser.text, wait: waitOf(browser) });
        pass(waitOf(browser) * SECOND);
      });
      histories.push(history);
    }
    const [known, ...others] = histories;
    expect(known.map(({ wait }) => wait)).toEqual([0, 0, 0, 0, 0, 0, 15, 0, 30, 0, 60]);
    expect(others).toEqual([known, known]);
  });

  test('five failures are free, and the right password starts the count again', async () => {
    const person = await passwordPerson(site);
    await repeat(2, async () => {
      const browser = await atSignIn(site.app);
      await repeat(5, () => guess(browser, person.login));
      expect((await afterPassword(site.app, person)).param('code')).toBeTruthy();
    });
  });

  test('the right password has to wait too, in any browser and any spelling of the login', async () => {
    const person = await passwordPerson(site);
    const browser = await atSignIn(site.app);
    await repeat(6, () => guess(browser, ` ${person.login.toUpperCase()}`));
    const early = await afterPassword(site.app, person);
    expect([early.status, early.alert]).toEqual([429, expect.stringMatching(/15 seconds/)]);
    pass(15 * SECOND);
    expect((await afterPassword(site.app, person)).param('code')).toBeTruthy();
  });

  test('after 100 failures the password is off, until a passkey signs in', LONG, async () => {
    const person = { ...(await passwordPerson(site)), passkey: newPasskey(site) };
    await person.browser.ceremony('Add a passkey', person.passkey);
    const browser = await atSignIn(site.app);
    await repeat(100, async () => {
      expect((await guess(browser, person.login)).status).toBe(400);
      pass(HOUR);
    });
    expect((await afterPassword(site.app, person)).alert).toMatch(/switched off/);
    expect((await afterPasskey(site.app, person)).param('code')).toBeTruthy();
    expect((await afterPassword(site.app, person)).param('code')).toBeTruthy();
  });

  test('a login without a passkey gets decoys, which stay the same', async () => {
    const allowed = async (login) => {
      const { options } = await (await atSignIn(site.app)).options(PASSKEY, { login });
      expect(options.allowCredentials.length).toBeGreaterThan(0);
      return options.allowCredentials;
    };
    const [real] = await allowed((await passkeyPerson(site)).login);
    for (const login of [freshLogin(), (await passwordPerson(site)).login]) {
      const decoys = await allowed(login);
      expect(Object.keys(decoys[0]).sort()).toEqual(Object.keys(real).sort());
      expect(await allowed(` ${login.toUpperCase()}`)).toEqual(decoys);
      expect(await allowed(`x${login}`)).not.toEqual(decoys);
    }
  });

  test.each([
    ['with the login typed', true],
    ['with no login', false],
  ])('a made-up answer %s reads the same for a decoy as for a real ID', async (_, typed) => {
    const forger = (await passkeyPerson(site)).passkey.credentials[0];
    const pages = [];
    for (const login of [(await passkeyPerson(site)).login, freshLogin()]) {
      const browser = await atSignIn(site.app);
      const [{ id }] = (await browser.options(PASSKEY, { login })).options.allowCredentials;
      const forged = newPasskey(site, { credentials: [{ ...forger, id }] });
      await browser.ceremony(PASSKEY, forged, typed ? { login } : {});
      pages.push([browser.status, browser.text]);
    }
    expect(pages[0][0]).toBe(400);
    expect(pages[1]).toEqual(pages[0]);
  });
});

describe('guessing at the second step', () => {
  const site = suiteSite({ provider: { ttl: { ...QUIET.ttl, Interaction: 200 * 3600 } } });
  const guess = (browser, method) =>
    browser.post(`${browser.url.replace(/\/verify$|\?.*/, '')}/verify`, {
      csrf: browser.csrf,
      method,
      code: 'wrong',
    });

  test('the count goes on through new interactions and the right password', async () => {
    const person = await appPerson(site);
    const statuses = [];
    await repeat(7, async () => {
      statuses.push((await guess(await afterPassword(site.app, person), 'totp')).status);
    });
    expect(statuses).toEqual([400, 400, 400, 400, 400, 400, 429]);
  });

  test(
    'after 100 failures the app is off, while recovery codes are only slowed',
    LONG,
    async () => {
      const person = await appPerson(site);
      const browser = await afterPassword(site.app, person);
      await repeat(100, async () => {
        await guess(browser, 'totp');
        await guess(browser, 'recovery-code');
        wait(HOUR);
      });
      expect((await giveCode(browser, person)).alert).toMatch(/switched off/);
      await guess(browser, 'recovery-code');
      expect((await giveRecoveryCode(browser, person.codes[0])).status).toBe(429);
      wait(waitOf(browser) * SECOND);
      expect(await (await giveRecoveryCode(browser, person.codes[0])).claims()).toMatchObject(
        TOLD.code,
      );
    },
  );

  test('wrong codes and wrong answers never lock a key out', async () => {
    const person = await keyPerson(site);
    const browser = await afterPassword(site.app, person);
    await repeat(8, async () => {
      await guess(browser, 'totp');
      await browser.ceremony('Use security key', person.key, {}, { origin: 'https://a.example' });
    });
    await browser.ceremony('Use security key', person.key);
    expect(await browser.claims()).toMatchObject(TOLD.securityKey);
  });
});

describe.each(ENGINES)('guesses in parallel on %s', (engine) => {
  const now = Date.now();
  const site = suiteSite({ engine, clock: () => now });

  test('cannot outrun the count', async () => {
    const { login } = await passwordPerson(site);
    const browser = await atSignIn(site.app);
    const tabs = Array.from({ length: 20 }, () => browser.tab());
    await Promise.all(tabs.map((tab) => tab.press('Sign in', { login, password: WRONG })));
    const statuses = tabs.map(({ status }) => status).sort();
    expect(statuses).toEqual([...Array(6).fill(400), ...Array(14).fill(429)]);
  });
});
