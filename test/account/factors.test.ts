import { describe, expect, test } from 'vitest';
import { totpCode } from '../../src/testing/index.js';
import { storedAccount } from '../support/outcomes.js';
import {
  afterPasskey,
  afterPassword,
  appPerson,
  keyPerson,
  newPasskey,
  newSecurityKey,
  nextCode,
  openAccount,
  passkeyPerson,
  passwordPerson,
  saveCodes,
  setUpApp,
} from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { useSite } from './scene.js';
import { join, NEW_PASSWORD, proveByCode, signedInAtAccount, verified } from './steps.js';

const site = useSite();

async function confirm(browser, link, button) {
  await browser.press(link);
  return browser.press(button);
}

async function setPassword(browser, link, password) {
  await browser.press(link);
  return browser.press('Save password', { password });
}

describe('passkeys', () => {
  test('an explanation leads the page until the first one, which brings ten codes', async () => {
    const person = await passwordPerson(site);
    const { browser } = person;
    expect(browser.page.querySelector('h2').text).toMatch(/no password to remember/);
    person.passkey = newPasskey(site);
    await browser.ceremony('Add a passkey', person.passkey);
    await saveCodes(person);
    expect(person.codes).toHaveLength(10);
    expect(browser.text).not.toMatch(/no password to remember/);
    expect(browser.text).toMatch(/Created .* Not used yet/);
    await afterPasskey(site.app, person);
    expect((await openAccount(site, browser)).text).toMatch(/Created .* Last used/);
  });

  test('one is renamed, but not to nothing', async () => {
    const { browser } = await passkeyPerson(site);
    expect((await browser.press('Save', { name: ' \u200b' })).alert).toBe('Type a name.');
    expect((await browser.press('Save', { name: 'Work' })).controls).toContain('Remove Work');
  });

  test('a removed one stops working, and its other browsers are signed out', async () => {
    const person = await passkeyPerson(site);
    const other = await afterPasskey(site.app, person);
    await person.browser.ceremony('Add a passkey', newPasskey(site));
    await confirm(person.browser, 'Remove Laptop', 'Remove passkey');
    expect(person.browser.notice).toBe('The passkey is removed.');
    expect((await openAccount(site, other)).title).toBe('Sign in');
    expect((await afterPasskey(site.app, person)).alert).toMatch(/does not belong to any account/);
  });

  test('the last way in cannot be removed', async () => {
    const person = await passkeyPerson(site);
    const { browser } = person;
    const path = browser.control('Remove Laptop').getAttribute('href');
    expect((await browser.post(path, { csrf: browser.csrf })).alert).toMatch(/could not sign in/);
    expect((await storedAccount(site, person)).keys).toHaveLength(1);
  });

  test('one that a policy needs cannot be removed', async () => {
    const person = await passkeyPerson(site);
    await setPassword(person.browser, 'Add a password', NEW_PASSWORD);
    await join(site, person, { level: 'mfa' });
    expect((await person.browser.press('Remove Laptop')).alert).toMatch(/not meet the policy/);
  });

  test("another person's cannot be removed or renamed", async () => {
    const [robin, { browser }] = [await passkeyPerson(site), await passkeyPerson(site)];
    const path = robin.browser.control('Remove Laptop').getAttribute('href');
    for (const target of [path, path.replace('remove', 'rename')]) {
      await browser.post(target, { csrf: browser.csrf, name: 'Mine' });
      expect(browser.alert).toMatch(/not on your account/);
    }
    expect((await storedAccount(site, robin)).keys).toMatchObject([{ name: 'Laptop' }]);
  });
});

describe('the app and security keys', () => {
  test('the app is on only after a right code, and a wrong one keeps the QR code', async () => {
    const person = await passwordPerson(site);
    const { browser } = person;
    const uri = () => browser.page.querySelector('a[href^=otpauth]').getAttribute('href');
    await browser.press('Set up authenticator app');
    const first = uri();
    expect((await browser.press('Verify', { code: '12345' })).alert).toMatch(/not right/);
    expect(uri()).toBe(first);
    expect((await storedAccount(site, person)).totp).toBeUndefined();
    await browser.press('Verify', { code: totpCode(first) });
    expect((await afterPassword(site.app, person)).title).toBe('One more step');
  });

  test('replacing the app ends the old one', async () => {
    const person = await appPerson(site);
    const old = { ...person };
    await setUpApp(person, person.browser, 'Replace Authenticator app');
    expect(person.browser.title).toBe('Your account');
    const browser = await afterPassword(site.app, person);
    expect((await browser.press('Verify', { code: nextCode(old) })).alert).toMatch(/not right/);
    await browser.press('Verify', { code: nextCode(person) });
    expect((await browser.claims()).amr).toContain('otp');
  });

  test('a key comes only after the app', async () => {
    const { browser } = await passwordPerson(site);
    expect(browser.controls).not.toContain('Add a security key');
    await browser.post('/account/add/security-key', { csrf: browser.csrf });
    expect(browser.alert).toMatch(/authenticator app first/);
  });

  test('the app goes only after the key, and takes the codes with it', async () => {
    const person = await keyPerson(site);
    const { browser } = person;
    await browser.post('/account/remove/totp', { csrf: browser.csrf });
    expect(browser.alert).toMatch(/Remove the key first/);
    await confirm(browser, 'Remove Security key', 'Remove security key');
    await confirm(browser, 'Remove Authenticator app', 'Remove the app');
    expect((await storedAccount(site, person)).recoveryCodes).toBeUndefined();
    expect((await (await afterPassword(site.app, person)).claims()).amr).toEqual(['pwd']);
  });

  test('two keys of one model are both kept', async () => {
    const person = await keyPerson(site);
    await person.browser.ceremony('Add a security key', newSecurityKey(site));
    expect((await storedAccount(site, person)).keys).toHaveLength(2);
  });
});

describe('recovery codes', () => {
  test('new ones end the old, can be downloaded, and are shown once', async () => {
    const person = await appPerson(site);
    const { browser, codes: old } = person;
    await confirm(browser, 'Make new codes', 'Make new codes');
    const file = await (await fetch(browser.control('Download').getAttribute('href'))).text();
    await saveCodes(person);
    expect(file).toContain(person.codes.join('\r\n'));
    expect((await browser.open('/account/codes')).title).toBe('Your account');

    const other = await proveByCode({ codes: old }, await afterPassword(site.app, person));
    expect(other.alert).toMatch(/not right/);
    await other.press('Verify', { code: person.codes[0] });
    expect((await openAccount(site, browser)).text).toContain('9 codes left');
  });

  test('an account with only a password gets none', async () => {
    const { browser } = await passwordPerson(site);
    await browser.post('/account/new-codes', { csrf: browser.csrf });
    expect(browser.alert).toMatch(/come with a passkey/);
  });

  test('their page says what else recovery needs', async () => {
    const person = await passkeyPerson(site);
    const says = async () =>
      (await confirm(person.browser, 'Make new codes', 'Make new codes')).text;
    expect(await says()).toContain('One code alone recovers your account');
    await verified(site, person);
    expect(await says()).toMatch(/also need one of these: access to your email/);
  });
});

describe('the password', () => {
  test('a weak one is refused with the reason', async () => {
    const { browser } = await passwordPerson(site);
    expect((await setPassword(browser, 'Change password', 'short')).alert).toMatch(/15 characters/);
  });

  test('changing it signs out every other browser, even one that changed it before', async () => {
    const person = await passwordPerson(site);
    const thief = await signedInAtAccount(site, person);
    await setPassword(thief, 'Change password', NEW_PASSWORD);
    expect(thief.notice).toBe('Your password is saved.');
    expect((await openAccount(site, person.browser)).title).toBe('Sign in');

    const owner = await signedInAtAccount(site, { ...person, password: NEW_PASSWORD });
    await setPassword(owner, 'Change password', `${NEW_PASSWORD} again`);
    expect((await openAccount(site, thief)).title).toBe('Sign in');
  });

  test('it cannot be removed while it is the only way in', async () => {
    const { browser } = await appPerson(site);
    await browser.post('/account/remove/password', { csrf: browser.csrf });
    expect(browser.alert).toMatch(/could not sign in without/);
  });
});

describe('the weakest way in', () => {
  test('its advice leads from a password to two factors', async () => {
    const person = await passwordPerson(site);
    expect(person.browser.text).toContain('One factor Anyone who gets your password can');
    await setUpApp(person, person.browser, 'Turn on two-step sign-in');
    expect(person.browser.text).toContain('Two factors Someone needs your password and a code');
  });

  test('beside a passkey it is still the password, until that is removed', async () => {
    const person = await verified(site, await passwordPerson(site));
    const { browser } = person;
    await browser.ceremony('Add a passkey', newPasskey(site));
    await saveCodes(person);
    expect(browser.text).toContain('Anyone who gets your password');
    await confirm(browser, 'Go passwordless', 'Remove password');
    expect(browser.text).toContain('needs one of your recovery codes and access to your email');
    expect((await afterPassword(site.app, person)).alert).toMatch(/not right/);
  });

  test('with passkeys alone it is a recovery code, until an address is verified', async () => {
    const { browser } = await passkeyPerson(site);
    expect(browser.text).toContain('Anyone who gets one of your recovery codes');
    expect((await browser.press('Verify an email address')).title).toBe('Your email address');
  });
});

test('a post without the token of its session changes nothing', async () => {
  const [person, stranger] = [await passwordPerson(site), await passwordPerson(site)];
  const fields = { csrf: stranger.browser.csrf, password: NEW_PASSWORD };
  expect((await person.browser.post('/account/password', fields)).status).toBe(403);
  expect((await new Visitor().post(`${site.issuer}/account/password`, fields)).title).toBe(
    'Sign in',
  );
  expect((await signedInAtAccount(site, person)).title).toBe('Your account');
});
