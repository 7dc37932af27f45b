import { describe, expect, test } from 'vitest';
import { DAY } from '../../src/runtime/clock.js';
import { storedAccount } from '../support/outcomes.js';
import {
  afterPasskey,
  afterPassword,
  appPerson,
  freshLogin,
  newPasskey,
  newSecurityKey,
  nextCode,
  openAccount,
  passkeyPerson,
  passwordPerson,
  saveCodes,
  setUpApp,
  wait,
} from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { useSite } from './scene.js';

const site = useSite();

const UNATTENDED = { flags: { userPresent: false, userVerified: false } };

async function signInOn(device, { login, password }) {
  const browser = await new Visitor().visit(site.app);
  return browser.press('Sign in', { login, password, device });
}

describe('after a password sign-in', () => {
  test('a passkey is offered, and "Not now" is remembered for 30 days', async () => {
    const person = await passwordPerson(site);
    const browser = await signInOn('platform', person);
    expect((await browser.options('Add a passkey')).options.hints).toEqual(['client-device']);
    expect((await (await browser.press('Not now')).claims()).amr).toEqual(['pwd']);
    expect((await signInOn('platform', person)).title).toBe('The app');
    wait(31 * DAY);
    expect((await signInOn('platform', person)).title).toBe('Sign in faster next time');
  });

  test('nothing is offered on a device without passkeys, or before the second step', async () => {
    const person = await appPerson(site);
    const plain = await signInOn('', person);
    expect((await plain.press('Verify', { code: nextCode(person) })).title).toBe('The app');
    const able = await signInOn('platform automatic', person);
    expect(able.html).not.toContain('data-automatic');
    expect((await able.press('Verify', { code: nextCode(person) })).html).toContain(
      'data-automatic',
    );
  });

  test('an automatic upgrade proves nothing until it answers with verification', async () => {
    const person = { ...(await passwordPerson(site)), passkey: newPasskey(site) };
    const browser = await signInOn('platform automatic', person);
    const automatic = { automatic: 'yes' };
    const { options } = await browser.options('Add a passkey', automatic);
    expect(options.authenticatorSelection.userVerification).toBe('preferred');
    await browser.ceremony('Add a passkey', person.passkey, automatic, UNATTENDED);
    await saveCodes(person, browser);
    expect((await browser.claims()).amr).toEqual(['pwd']);

    const remove = () => browser.open(`${site.issuer}/account/remove/password`);
    expect((await remove()).alert).toMatch(/sign in with it once/);
    expect((await (await afterPasskey(site.app, person)).claims()).acr).toBe('phr');
    expect((await remove()).title).toBe('One more step');
  });

  test('only the offer takes a passkey that nobody verified', async () => {
    const person = await passwordPerson(site);
    await person.browser.ceremony(
      'Add a passkey',
      newPasskey(site),
      { automatic: 'yes' },
      UNATTENDED,
    );
    expect(person.browser.alert).toBeDefined();
    expect((await storedAccount(site, person)).keys).toEqual([]);
  });
});

test("after another device's passkey, one for this device is offered", async () => {
  const person = await passkeyPerson(site);
  const browser = await new Visitor().visit(site.app);
  const { action, fields } = browser.submission('Sign in with a passkey', { device: 'platform' });
  const { options } = await browser.options('Sign in with a passkey');
  const answer = { ...person.passkey.get(options), authenticatorAttachment: 'cross-platform' };
  await browser.post(action, { ...fields, credential: JSON.stringify(answer) });
  expect(browser.title).toBe('Sign in faster on this device');
  await browser.ceremony('Add a passkey', newPasskey(site));
  expect((await browser.claims()).acr).toBe('phr');
  expect((await storedAccount(site, person)).keys).toHaveLength(2);
});

describe('an app that asks', () => {
  test('for a passkey gets the offer each time, and a code either way', async () => {
    const person = await passwordPerson(site);
    const browser = await person.browser.visit(site.app, { enrol: 'passkey' });
    expect((await (await browser.press('Not now')).claims()).amr).toEqual(['pwd']);
    await browser.visit(site.app, { enrol: 'passkey' });
    await browser.ceremony('Add a passkey', newPasskey(site));
    await saveCodes(person);
    expect((await browser.claims()).acr).toBe('phr');
  });

  test('for a security key leads through the app first', async () => {
    const person = await passwordPerson(site);
    const browser = await afterPassword(site.app, person, { enrol: 'security-key' });
    await setUpApp(person, browser, 'I have a security key');
    await browser.ceremony('Add a security key', newSecurityKey(site));
    expect(browser.title).toBe('The app');
    expect((await storedAccount(site, person)).keys).toMatchObject([{ method: 'security-key' }]);
  });

  test("cannot let a password add a passkey beside the owner's", async () => {
    const person = await passwordPerson(site);
    await person.browser.ceremony('Add a passkey', newPasskey(site));
    const browser = await afterPassword(site.app, person, { enrol: 'passkey' });
    expect(browser.title).toBe('One more step');
  });

  test('with prompt=create gets a new account, even in a browser that is signed in', async () => {
    const person = await passkeyPerson(site);
    const login = freshLogin();
    const browser = await person.browser.visit(site.app, { prompt: 'create', login_hint: login });
    await browser.ceremony('Create a passkey', newPasskey(site));
    await saveCodes(person);
    expect((await browser.claims()).sub).toBe((await storedAccount(site, { login })).id);
    expect((await openAccount(site, browser)).text).toContain(`Signed in as ${login}`);
  });
});
