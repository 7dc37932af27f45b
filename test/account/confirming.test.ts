import { expect, test } from 'vitest';
import { MINUTE } from '../../src/runtime/clock.js';
import { storedAccount } from '../support/outcomes.js';
import {
  afterPassword,
  appPerson,
  keyPerson,
  newPasskey,
  nextCode,
  openAccount,
  passkeyPerson,
  passwordPerson,
  saveCodes,
  wait,
} from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { useSite } from './scene.js';
import { join, NEW_PASSWORD, signedInAtAccount } from './steps.js';

const site = useSite({ rememberBrowser: { days: 30 } });

const CHANGES = [
  'add/passkey',
  'app',
  'password',
  'new-codes',
  'remove/password',
  'email',
  'email/remove-pending',
  'delete',
  'sign-out-everywhere',
];

async function passwordAndPasskey() {
  const person = { ...(await passwordPerson(site)), passkey: newPasskey(site) };
  await person.browser.ceremony('Add a passkey', person.passkey);
  await saveCodes(person);
  return person;
}

async function expectEveryChangeToAsk(person, browser, title) {
  const before = await storedAccount(site, person);
  const fields = { csrf: browser.csrf, password: NEW_PASSWORD, email: 'thief@example.com' };
  for (const path of CHANGES) {
    expect([path, (await browser.tab().post(`/account/${path}`, fields)).title]).toEqual([
      path,
      title,
    ]);
  }
  expect(await storedAccount(site, person)).toEqual(before);
}

test('a password alone changes nothing on an account with a passkey', async () => {
  const person = await passwordAndPasskey();
  await expectEveryChangeToAsk(person, await signedInAtAccount(site, person), 'One more step');
});

test('a sign-in of more than ten minutes ago changes nothing', async () => {
  const person = await passwordAndPasskey();
  wait(11 * MINUTE);
  await expectEveryChangeToAsk(person, person.browser, "Confirm it's you");
});

test('after confirming, the person is on the page that they asked for', async () => {
  const person = await appPerson(site);
  const { browser, login, password } = person;
  wait(11 * MINUTE);
  await browser.press('Change password');
  expect(browser.page.querySelector('[name=login]').getAttribute('value')).toBe(login);
  await browser.press('Sign in', { password });
  expect((await browser.press('Verify', { code: nextCode(person) })).title).toBe(
    'Change your password',
  );
  await browser.press('Save password', { password: NEW_PASSWORD });
  expect(browser.notice).toBe('Your password is saved.');
});

test('after confirming for a passkey, its button has the focus', async () => {
  const { browser, passkey } = await passkeyPerson(site);
  wait(11 * MINUTE);
  await browser.ceremony('Add a passkey', newPasskey(site));
  await browser.ceremony('Sign in with a passkey', passkey);
  expect(browser.control('Add a passkey').hasAttribute('autofocus')).toBe(true);
  expect((await browser.ceremony('Add a passkey', newPasskey(site))).notice).toMatch(/ready/);
});

test('cancelling goes back to the account page, still signed in', async () => {
  const { browser } = await passkeyPerson(site);
  wait(11 * MINUTE);
  await browser.press('Delete account');
  await browser.press('Cancel');
  expect([browser.title, browser.notice]).toEqual([
    'Your account',
    'You cancelled, so nothing was changed.',
  ]);
});

test('a remembered browser still gives the second step for a change', async () => {
  const person = await appPerson(site);
  const first = await afterPassword(site.app, person);
  await first.press('Verify', { code: nextCode(person), remember: 'yes' });
  await (await openAccount(site, first)).press('Sign out');
  const browser = await signedInAtAccount(site, person, first);
  expect(browser.title).toBe('Your account');
  expect((await browser.press('Change password')).title).toBe('One more step');
});

test("under a phishing-resistant policy, the app's code does not confirm a new key", async () => {
  const person = await keyPerson(site);
  await join(site, person, { level: 'phr' });
  const browser = await signedInAtAccount(site, person, new Visitor());
  await browser.ceremony('Use security key', person.key);
  wait(11 * MINUTE);
  await browser.ceremony('Add a passkey', newPasskey(site));
  await browser.press('Sign in', { password: person.password });
  expect(browser.controls).toContain('Use security key');
  expect(browser.text).not.toMatch(/authenticator app|recovery code/);
});
