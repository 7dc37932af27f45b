import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { storedAccount } from '../support/outcomes.js';
import {
  afterPasskey,
  afterPassword,
  appPerson,
  nextCode,
  openAccount,
  passkeyPerson,
} from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { Visitor } from '../support/visitor.js';
import { useSite } from './scene.js';
import { join, verified } from './steps.js';

const site = useSite({
  rememberBrowser: { days: 30 },
  clients: { shop: { client_name: 'Bookshop' } },
});

const FIREFOX = 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0';
const REFUSED = { error: 'invalid_grant' };

async function inFirefox(app, { passkey }) {
  const browser = await new Visitor({ 'user-agent': FIREFOX }).visit(app, OFFLINE);
  await browser.ceremony('Sign in with a passkey', passkey);
  return { browser, tokens: await browser.tokens() };
}

async function toldToLogOut(tokens) {
  await site.core.background.settle();
  const { sid, aud } = tokens.claims();
  return site.logouts.map(decodeJwt).some((logout) => logout.sid === sid && logout.aud === aud);
}

test('ending another browser signs it out, revokes its tokens and tells its app', async () => {
  const person = await passkeyPerson(site);
  const { browser, tokens } = await inFirefox(site.app, person);
  await (await openAccount(site, person.browser)).press('End session Firefox on Linux');
  expect(person.browser.text).toContain('Browser signed out');
  expect((await openAccount(site, browser)).title).toBe('Sign in');
  await expect(site.app.refresh(tokens)).rejects.toMatchObject(REFUSED);
  expect(await toldToLogOut(tokens)).toBe(true);
});

test("another person's browser cannot be ended", async () => {
  const [robin, sam] = [await passkeyPerson(site), await passkeyPerson(site)];
  const { browser } = await inFirefox(site.app, robin);
  await openAccount(site, robin.browser);
  const { action, fields } = robin.browser.submission('End session Firefox on Linux');
  await sam.browser.post(action, { ...fields, csrf: sam.browser.csrf });
  expect((await openAccount(site, browser)).title).toBe('Your account');
});

test("revoking an app takes its tokens and tells it, and leaves the other app's", async () => {
  const person = await passkeyPerson(site);
  const [shop, app] = [await inFirefox(site.apps.shop, person), await inFirefox(site.app, person)];
  await (await openAccount(site, person.browser)).press('Revoke Bookshop');
  expect(person.browser.controls.filter((name) => /^Revoke/.test(name))).toEqual(['Revoke app']);
  await expect(site.apps.shop.refresh(shop.tokens)).rejects.toMatchObject(REFUSED);
  expect(await site.apps.shop.introspect(shop.tokens.access_token)).toEqual({ active: false });
  expect([await toldToLogOut(shop.tokens), await toldToLogOut(app.tokens)]).toEqual([true, false]);
  expect((await site.app.refresh(app.tokens)).claims().acr).toBe('phr');
});

test('signing out everywhere ends this browser too', async () => {
  const person = await passkeyPerson(site);
  const { browser, tokens } = await inFirefox(site.app, person);
  await person.browser.press('End all sessions');
  expect((await person.browser.press('End all sessions')).title).toBe('You are signed out');
  for (const each of [browser, person.browser])
    expect((await openAccount(site, each)).title).toBe('Sign in');
  await expect(site.app.refresh(tokens)).rejects.toMatchObject(REFUSED);
  expect(await toldToLogOut(tokens)).toBe(true);
});

test('a forgotten browser is asked for the second step again', async () => {
  const person = await appPerson(site);
  const { login, password } = person;
  const browser = await afterPassword(site.app, person);
  await browser.press('Verify', { code: nextCode(person), remember: 'yes' });
  await (await openAccount(site, browser)).press('Forget Unknown browser');
  await (await browser.press('Sign out')).press('Sign in');
  expect((await browser.press('Sign in', { login, password })).title).toBe('One more step');
});

test('events say what happened and from where, newest first', async () => {
  const person = await passkeyPerson(site);
  await inFirefox(site.apps.shop, person);
  await afterPassword(site.app, { ...person, password: 'a guess' });
  expect((await openAccount(site, person.browser)).text).toMatch(
    /Failed attempt: Password.*Signed in ?Bookshop · Firefox on Linux · .*Added: Passkey \(Laptop\).*Account created/,
  );
});

test('deleting the account ends its sign-ins, frees its login, and says so by mail', async () => {
  const person = await verified(site, await passkeyPerson(site));
  const { tokens } = await inFirefox(site.app, person);
  await person.browser.press('Delete account');
  expect((await person.browser.press('Delete account')).title).toBe('Your account is deleted');
  await site.mailbox.take(person.login, /deleted/);
  await expect(site.app.refresh(tokens)).rejects.toMatchObject(REFUSED);
  expect(await toldToLogOut(tokens)).toBe(true);
  expect((await afterPasskey(site.app, person)).alert).toMatch(/does not belong/);
  const successor = await passkeyPerson(site, person.login);
  expect(successor.browser.text).not.toContain('Firefox');
});

test("a tenant's last admin can neither leave nor delete the account", async () => {
  const person = await passkeyPerson(site);
  await join(site, person, undefined, 'admin');
  const browser = await openAccount(site, person.browser);
  for (const [link, button] of [
    ['Leave North', 'Leave'],
    ['Delete account', 'Delete account'],
  ]) {
    await browser.press(link);
    expect((await browser.press(button)).alert).toMatch(/without an admin/);
  }
});

test('a member leaves a tenant', async () => {
  const person = await passkeyPerson(site);
  await join(site, person);
  await (await openAccount(site, person.browser)).press('Leave North');
  await person.browser.press('Leave');
  expect((await storedAccount(site, person)).memberships).toEqual([]);
});

test.each(['//evil.example', '/account/../x', '/accountx', '@evil.example'])(
  'the way back from a sign-in does not lead to %s',
  async (state) => {
    const url = `${site.issuer}/account/return?${new URLSearchParams({ state })}`;
    expect((await new Visitor().fetch(url)).headers.get('location')).toBe(`${site.issuer}/account`);
  },
);
