import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../src/runtime/clock.js';
import { atSignIn, storedAccount, TOLD } from '../support/outcomes.js';
import {
  afterPasskey,
  afterPassword,
  freshLogin,
  keyPerson,
  newPasskey,
  newSecurityKey,
  passkeyPerson,
  wait,
} from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { startSite } from '../support/site.js';
import { ENGINES, storeUrl } from '../support/stores.js';
import { suiteSite } from '../support/suite-site.js';

const BUTTON = 'Sign in with a passkey';
const DID_NOT_WORK = /That passkey did not work/;

/** The fields that the sign-in page's own form would post with this passkey's answer. */
function autofilled(browser, passkey, overrides = {}) {
  const { form, action, fields } = browser.submission('Sign in');
  const answer = passkey.get(JSON.parse(form.getAttribute('data-options')), overrides);
  return { action, answer, fields: { ...fields, credential: JSON.stringify(answer) } };
}

describe.each(ENGINES)('passkeys on %s', (engine) => {
  const site = suiteSite({ engine });
  const personWith = (settings) => passkeyPerson(site, freshLogin(), newPasskey(site, settings));

  test.each([
    ['a counter that stays at 0', { synced: true }],
    ['a credential ID of 1,023 bytes', { credentialIdBytes: 1023 }],
    ['RS256 only', { algorithm: 'RS256' }],
  ])('an authenticator with %s signs in again and again', async (_, settings) => {
    const person = await personWith(settings);
    expect(await (await afterPasskey(site.app, person)).claims()).toMatchObject(TOLD.passkey);
    const browser = await atSignIn(site.app);
    await browser.ceremony(BUTTON, person.passkey, { login: person.login });
    expect(await browser.claims()).toMatchObject(TOLD.passkey);
  });

  test('a credential ID of 1,024 bytes makes no account', async () => {
    const person = await personWith({ credentialIdBytes: 1024 });
    expect(person.browser.status).toBe(400);
    expect(await storedAccount(site, person)).toBeUndefined();
  });

  test('a counter that goes back is refused and logged, and the key is not disabled', async () => {
    const person = await personWith({ counter: 9 });
    const events = [];
    const stop = site.passkeys.on('key-possibly-copied', (event) => events.push(event));
    const browser = await atSignIn(site.app);
    await browser.ceremony(BUTTON, person.passkey, {}, { counter: 4 });
    expect(browser.alert).toMatch(DID_NOT_WORK);
    await expect.poll(() => events).toHaveLength(1);
    stop();
    await browser.ceremony(BUTTON, person.passkey, {}, { counter: 10 });
    expect(await browser.claims()).toMatchObject(TOLD.passkey);
  });

  test('one answer sent in parallel, and again later, is good for one sign-in', async () => {
    const person = await personWith({ synced: true });
    const browser = await atSignIn(site.app);
    const { action, fields } = autofilled(browser, person.passkey);
    const send = () => browser.fetch(action, { method: 'POST', body: new URLSearchParams(fields) });
    const answers = await Promise.all(Array.from({ length: 6 }, send));
    expect(answers.filter(({ status }) => status === 303)).toHaveLength(1);

    const other = await atSignIn(site.app);
    await other.press('Sign in', { credential: fields.credential });
    expect(other.alert).toMatch(/took too long, or was already sent/);
  });

  test("a key ID that another account has cannot take over that account's key", async () => {
    const robin = await personWith();
    const credentialId = robin.passkey.credentials[0].id;
    const sam = await personWith();
    await sam.browser.ceremony('Add a passkey', newPasskey(site), {}, { credentialId });
    expect(sam.browser.alert).toMatch(/already added/);
    const { sub } = await (await afterPasskey(site.app, robin)).claims();
    expect(sub).toBe((await storedAccount(site, robin)).id);
  });

  test('keys, sessions and refresh tokens outlast a restart', async ({ onTestFinished }) => {
    const url = storeUrl(engine);
    const before = await startSite({ url });
    const passkey = newPasskey(before, { credentialIdBytes: 1023 });
    const person = await passkeyPerson(before, freshLogin(), passkey);
    const tokens = await (await person.browser.visit(before.app, OFFLINE)).tokens();
    const { keys, userHandle } = await storedAccount(before, person);
    await before.close();

    const after = await startSite({ url });
    onTestFinished(() => after.close());
    expect(await storedAccount(after, person)).toMatchObject({ keys, userHandle });
    expect(await (await person.browser.visit(after.app)).claims()).toMatchObject(TOLD.passkey);
    expect((await after.app.refresh(tokens)).claims()).toMatchObject(TOLD.passkey);
    person.passkey = newPasskey(after, { credentials: passkey.credentials });
    expect((await (await afterPasskey(after.app, person)).claims()).sub).toBe(tokens.claims().sub);
  });
});

describe("a passkey's answer", () => {
  const site = suiteSite();

  test('is posted with the hidden fields alone, in five requests up to the token', async () => {
    const person = await passkeyPerson(site);
    const browser = await atSignIn(site.app);
    const { action, fields } = autofilled(browser, person.passkey);
    const posted = await browser.fetch(action, {
      method: 'POST',
      body: new URLSearchParams(fields),
    });
    const resumed = await browser.fetch(posted.headers.get('location'));
    const tokens = await browser.request.redeem(resumed.headers.get('location'));
    expect(tokens.claims()).toMatchObject(TOLD.passkey);
  });

  test.each([
    ['without user verification', { flags: { userVerified: false } }],
    ['without user presence', { flags: { userPresent: false } }],
    ['from another origin', { origin: 'https://localhost.example' }],
    ['from a frame of another site', { crossOrigin: true }],
    ["with another person's handle", { userHandle: 'c2Ft' }],
    ['with no handle and no login', { userHandle: null }],
  ])('is refused %s', async (_, overrides) => {
    const person = await passkeyPerson(site);
    const browser = await (await atSignIn(site.app)).ceremony(
      BUTTON,
      person.passkey,
      {},
      overrides,
    );
    expect(browser.status).toBe(400);
    expect(browser.alert).toMatch(DID_NOT_WORK);
  });

  test('needs no handle once the login is typed, in any case and with spaces', async () => {
    const person = await passkeyPerson(site);
    const typed = { login: ` ${person.login.toUpperCase()} ` };
    const browser = await atSignIn(site.app);
    const { options } = await browser.options(BUTTON, typed);
    expect(options.allowCredentials).toMatchObject([{ id: person.passkey.credentials[0].id }]);
    await browser.ceremony(BUTTON, person.passkey, typed, { userHandle: null });
    expect(await browser.claims()).toMatchObject(TOLD.passkey);
  });

  test('with a bad signature leaves the account as it was', async () => {
    const person = await passkeyPerson(site);
    const before = await storedAccount(site, person);
    const browser = await atSignIn(site.app);
    const { answer } = autofilled(browser, person.passkey, { counter: 5000 });
    answer.response.signature = autofilled(browser, person.passkey).answer.response.signature;
    await browser.press('Sign in', { credential: JSON.stringify(answer) });
    expect(browser.alert).toMatch(DID_NOT_WORK);
    expect(await storedAccount(site, person)).toEqual(before);
  });

  test("to one browser's challenge is refused in another", async () => {
    const person = await passkeyPerson(site);
    const { credential } = autofilled(await atSignIn(site.app), person.passkey).fields;
    const other = await (await atSignIn(site.app)).press('Sign in', { credential });
    expect(other.status).toBe(400);
  });

  test("is refused for a login that is not the passkey's", async () => {
    const [robin, sam] = [await passkeyPerson(site), await passkeyPerson(site)];
    const credentialId = sam.passkey.credentials[0].id;
    const browser = await atSignIn(site.app);
    await browser.ceremony(BUTTON, sam.passkey, { login: robin.login }, { credentialId });
    expect(browser.alert).toMatch(DID_NOT_WORK);
  });

  test('to an expired challenge is refused, and the next attempt works', async () => {
    const person = await passkeyPerson(site);
    const browser = await atSignIn(site.app);
    wait(11 * MINUTE);
    const { action, fields } = autofilled(browser, person.passkey);
    expect((await browser.post(action, fields)).alert).toMatch(/took too long/);
    await browser.ceremony(BUTTON, person.passkey);
    expect(await browser.claims()).toMatchObject(TOLD.passkey);
  });

  test('is never given by a security key, even one that verifies the person', async () => {
    const person = await keyPerson(site);
    const overrides = { credentialId: person.key.credentials[0].id, flags: { userVerified: true } };
    const browser = await atSignIn(site.app);
    await browser.ceremony(BUTTON, person.key, { login: person.login }, overrides);
    expect(browser.alert).toMatch(DID_NOT_WORK);
  });

  test('makes no account when it comes from a U2F key', async () => {
    const login = freshLogin();
    const browser = await (await atSignIn(site.app)).press('Create an account');
    const { options } = await browser.options('Create a passkey', { login });
    const answer = newSecurityKey(site).create({ ...options, authenticatorSelection: {} });
    await browser.press('Create a passkey', { login, credential: JSON.stringify(answer) });
    expect(browser.alert).toMatch(/needs a PIN, fingerprint or face/);
    expect(await storedAccount(site, { login })).toBeUndefined();
  });

  test('comes from either of two keys of the same model', async () => {
    const model = { aaguid: 'cb69481e-8ff7-4039-93ec-0a2729a154a8', discoverable: false };
    const person = await keyPerson(site, freshLogin(), newPasskey(site, model));
    const spare = newPasskey(site, model);
    await person.browser.ceremony('Add a security key', spare);
    for (const key of [person.key, spare]) {
      const browser = await afterPassword(site.app, person);
      await browser.ceremony('Use security key', key);
      expect(await browser.claims()).toMatchObject(TOLD.securityKey);
    }
  });
});
