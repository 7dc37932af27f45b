import { describe, expect, test } from 'vitest';
import { DAY, MINUTE } from '../../src/runtime/clock.js';
import { addTenant } from '../support/enforcing.js';
import {
  addressesOf,
  giveCode,
  givePassword,
  INVALID_GRANT,
  MFA,
  MUST_ENROL,
  SECOND_STEP,
  silentError,
  storedAccount,
  TOLD,
  UNMET,
} from '../support/outcomes.js';
import {
  afterPassword,
  appPerson,
  keyPerson,
  newPasskey,
  newSecurityKey,
  openAccount,
  passkeyPerson,
  passwordPerson,
  saveCodes,
  setUpApp,
  wait,
} from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { ENGINES, storeUrl } from '../support/stores.js';
import { suiteSite } from '../support/suite-site.js';

const REMINDER = 'A stronger sign-in will soon be required';

describe('tenant policies', () => {
  const site = suiteSite({ clients: { bank: { min_level: 'mfa' } } });
  const memberUnder = async (policy, makePerson = passwordPerson) =>
    (await addTenant(site, policy)).admit(await makePerson(site));

  async function inGrace(makePerson = passwordPerson, before = 'single', level = 'mfa') {
    const tenant = await addTenant(site, { level: before });
    const person = await tenant.admit(await makePerson(site));
    await tenant.enforce({ level }, 7);
    return { ...person, tenant };
  }

  describe('together', () => {
    test('ask for the strictest level, and name the tenant that wants it', async () => {
      const person = await memberUnder({ level: 'mfa' }, keyPerson);
      const strict = await addTenant(site, { level: 'phr' });
      await strict.admit(person);
      await (await addTenant(site)).admit(person);
      const browser = await afterPassword(site.app, person);
      expect(browser.text).toContain(`${strict.name} asks for a stronger sign-in`);
      expect(browser.controls).not.toContain('Use your authenticator app');
      await browser.ceremony('Use security key', person.key);
      expect(await browser.claims()).toMatchObject(TOLD.securityKey);
    });

    test('hold admins, and only admins, to the level for admins', async () => {
      const tenant = await addTenant(site, { adminLevel: 'phr' });
      const person = await tenant.admit(await passwordPerson(site));
      expect(await silentError(person.browser, site.app)).toBeNull();
      await tenant.admit(person, 'admin');
      expect((await person.browser.visit(site.app)).title).toBe(MUST_ENROL);
    });

    test('end sessions and refresh tokens at the shortest session age', async () => {
      const person = await memberUnder({ maxSessionMinutes: 600 }, passkeyPerson);
      await (await addTenant(site, { maxSessionMinutes: 30 })).admit(person);
      const { browser } = person;
      const first = await (await browser.visit(site.app, OFFLINE)).tokens();
      wait(25 * MINUTE);
      expect(await silentError(browser, site.app)).toBeNull();
      const tokens = await site.app.refresh(first);
      wait(6 * MINUTE);
      await expect(site.app.refresh(tokens)).rejects.toMatchObject(INVALID_GRANT);
      expect((await openAccount(site, browser)).title).toBe('Sign in');
      await (await browser.visit(site.app)).ceremony('Sign in with a passkey', person.passkey);
      expect(await browser.claims()).toMatchObject(TOLD.passkey);
    });
  });

  describe('in the grace period', () => {
    test('remind with the date at each sign-in, take "Not now", and claim no more', async () => {
      const person = await inGrace();
      const until = new Date(Date.now() + 7 * DAY);
      const month = until.toLocaleString('en', { month: 'short', timeZone: 'UTC' });
      for (let round = 0; round < 2; round += 1) {
        const browser = await afterPassword(site.app, person, OFFLINE);
        expect(browser.title).toBe(REMINDER);
        expect(browser.text).toMatch(
          new RegExp(`${person.tenant.name} requires it from .*${month}`),
        );
        const tokens = await (await browser.press('Not now')).tokens();
        expect((await site.app.refresh(tokens)).claims()).toMatchObject(TOLD.password);
      }
    });

    test('let the member enrol from the reminder, which then counts', async () => {
      const person = await inGrace();
      const browser = await afterPassword(site.app, person);
      await setUpApp(person, browser);
      expect(await browser.claims()).toMatchObject(TOLD.code);
    });

    test('stop waiting at the deadline, for tokens, sessions and an open reminder', async () => {
      const person = await inGrace();
      const tokens = await (await person.browser.visit(site.app, OFFLINE)).tokens();
      wait(7 * DAY - 5 * MINUTE);
      const reminded = await afterPassword(site.app, person);
      wait(5 * MINUTE);
      expect((await reminded.press('Not now')).title).toBe(MUST_ENROL);
      await expect(site.app.refresh(tokens)).rejects.toMatchObject(INVALID_GRANT);
      expect(await silentError(person.browser, site.app)).toBe('login_required');
    });

    test('waive nothing for a member who can comply', async () => {
      const browser = await afterPassword(site.app, await inGrace(keyPerson, 'single', 'phr'));
      expect(browser.controls).toContain('Use security key');
      expect(browser.controls).not.toContain('Use your authenticator app');
    });

    test("waive neither the old level, another tenant's, min_level nor the request", async () => {
      const person = await inGrace();
      const titles = [
        (await afterPassword(site.app, await inGrace(passwordPerson, 'mfa', 'phr'))).title,
        (await afterPassword(site.apps.bank, person)).title,
        (await afterPassword(site.app, person, { acr_values: MFA })).title,
      ];
      await (await addTenant(site, { level: 'mfa' })).admit(person);
      titles.push((await afterPassword(site.app, person)).title);
      expect(titles).toEqual(Array(4).fill(MUST_ENROL));
    });
  });

  describe('that force enrolment', () => {
    const choices = (browser) => browser.controls.filter((name) => /^(Add|Set up|Not)/.test(name));

    test('offer only what would meet the level', async () => {
      const forMfa = await afterPassword(site.app, await memberUnder({ level: 'mfa' }));
      expect(choices(forMfa)).toEqual(['Add a passkey', 'Set up authenticator app']);
      const person = await memberUnder({ level: 'phr' }, appPerson);
      const forPhr = await giveCode(await afterPassword(site.app, person), person);
      expect(choices(forPhr)).toEqual(['Add a passkey', 'Add a security key']);
      expect((await forPhr.open(`${addressesOf(forPhr).page}/app`)).status).toBe(403);
    });

    test('lead through the app to a security key', async () => {
      const person = await memberUnder({ level: 'phr' });
      const browser = await afterPassword(site.app, person);
      await setUpApp(person, browser, 'I have a security key');
      expect(browser.title).toBe(MUST_ENROL);
      await browser.ceremony('Add a security key', newSecurityKey(site));
      expect(await browser.claims()).toMatchObject(TOLD.securityKey);
    });

    const posting =
      (path, fields?) =>
      (browser, { page }) =>
        browser.post(page + path, { csrf: browser.csrf, ...fields });

    test.each([
      ['"Not now"', posting('/not-now')],
      ['saying that the codes are saved', posting('/codes')],
      ['consent', posting('/consent', { answer: 'allow' })],
      ['another account', posting('/restart')],
      ['a code for no app', posting('/verify', { method: 'totp', code: '123456' })],
      ['an app that was never shown', posting('/app', { code: '123456' })],
      [
        'an app that was not confirmed',
        async (browser) => (await browser.press('Set up authenticator app')).press('Back'),
      ],
      ['cancelling', (browser) => browser.press('Back to app')],
      ['the resume address', (browser, { resume }) => browser.open(resume)],
      ['going back to the request', (browser) => browser.open(browser.request.url)],
      ['the account page', (browser) => openAccount(site, browser)],
    ])('give no code and no session for %s', async (_, attempt) => {
      const person = await memberUnder({ level: 'mfa' });
      const browser = await afterPassword(site.app, person);
      const addresses = addressesOf(browser);
      expect((await attempt(browser, addresses)).param('code')).toBeNull();
      expect(browser.controls).not.toContain('Sign out');
      expect((await browser.open(addresses.resume)).param('code')).toBeNull();
      expect(await silentError(browser, site.app)).toBe('login_required');
      expect((await storedAccount(site, person)).totp).toBeUndefined();
    });

    test('tell the app that its level was not met when the person gives up', async () => {
      const browser = await afterPassword(site.app, await memberUnder({ level: 'mfa' }));
      expect((await browser.press('Back to app')).param('error')).toBe(UNMET);
    });

    test('close for a password alone once the owner has enrolled elsewhere', async () => {
      const person = await memberUnder({ level: 'mfa' });
      const thief = await afterPassword(site.app, person);
      const { options } = await thief.options('Add a passkey');
      const owner = await afterPassword(site.app, person);
      await saveCodes(person, await owner.ceremony('Add a passkey', newPasskey(site)));
      expect(await owner.claims()).toMatchObject(TOLD.passkey);

      const credential = JSON.stringify(newPasskey(site).create(options));
      expect((await thief.press('Add a passkey', { credential })).title).toBe(SECOND_STEP);
      expect((await storedAccount(site, person)).keys).toHaveLength(1);
    });

    test('reach a sign-in that was finished, but not yet resumed', async () => {
      const tenant = await addTenant(site);
      const person = await tenant.admit(await passwordPerson(site));
      const browser = await person.browser.visit(site.app, { prompt: 'login' });
      const { action, fields } = browser.submission('Sign in', {
        login: person.login,
        password: person.password,
      });
      const { resume } = addressesOf(browser);
      await browser.fetch(action, { method: 'POST', body: new URLSearchParams(fields) });
      await tenant.enforce({ level: 'mfa' });
      expect((await browser.open(resume)).title).toBe(MUST_ENROL);
      await setUpApp(person, browser);
      expect(await browser.claims()).toMatchObject(TOLD.code);
    });
  });
});

describe("the server's own policy", () => {
  const site = suiteSite({ policy: { level: 'mfa' } });

  test('has a new password account enrol before its first sign-in ends', async () => {
    const person = await passwordPerson(site);
    expect(person.browser.title).toBe(MUST_ENROL);
    await setUpApp(person);
    expect(await (await person.browser.visit(site.app)).claims()).toMatchObject(TOLD.code);
  });
});

describe.each(ENGINES)('tightening on one node of two, on %s', (engine) => {
  const url = storeUrl(engine);
  const [first, second] = [suiteSite({ url }), suiteSite({ url })];

  test('reaches the session, a code and a refresh token on the other', async () => {
    const tenant = await addTenant(first);
    const person = await tenant.admit(await passwordPerson(first));
    const { browser } = person;
    const issued = await (await browser.visit(second.app, OFFLINE)).tokens();
    const tokens = await second.app.refresh(issued);
    const unredeemed = await browser.tab().visit(second.app);

    await tenant.enforce({ level: 'mfa' });
    await expect(second.app.refresh(tokens)).rejects.toMatchObject(INVALID_GRANT);
    await expect(unredeemed.tokens()).rejects.toMatchObject(INVALID_GRANT);
    expect(await silentError(browser, second.app)).toBe('login_required');

    await givePassword(await browser.visit(second.app, { prompt: 'login' }), person);
    await setUpApp(person, browser);
    expect(await browser.claims()).toMatchObject(TOLD.code);
    await expect(second.app.refresh(tokens)).rejects.toMatchObject(INVALID_GRANT);
  });

  test('asks what the sign-in used, not what the account owns', async () => {
    const tenant = await addTenant(first);
    const person = await tenant.admit(await keyPerson(first));
    const signIn = () => afterPassword(first.app, person, OFFLINE);
    const byCode = await (await giveCode(await signIn(), person)).tokens();
    const byKey = await (await (await signIn()).ceremony('Use security key', person.key)).tokens();
    await tenant.enforce({ level: 'phr' }, 7);
    await expect(second.app.refresh(byCode)).rejects.toMatchObject(INVALID_GRANT);
    expect((await second.app.refresh(byKey)).claims()).toMatchObject(TOLD.securityKey);
  });
});
