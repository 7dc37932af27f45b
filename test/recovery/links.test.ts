import { describe, expect, test } from 'vitest';
import { DAY, MINUTE } from '../../src/runtime/clock.js';
import { useSite } from '../account/scene.js';
import {
  adminLink,
  amend,
  askForLink,
  followLink,
  join,
  NEW_PASSWORD,
  proveByCode,
  startRecovery,
  subjectsFor,
  verified,
} from '../account/steps.js';
import {
  appPerson,
  keyPerson,
  newPasskey,
  openAccount,
  passwordPerson,
  wait,
} from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { bindable, expectNothingBinds } from './attempts.js';

const site = useSite({ limits: { perAddressPerMinute: 0, mailsPerAddressPerHour: 2 } });

const DEAD = 'This link no longer works';
const titleAt = async (link) => (await new Visitor().open(link)).title;

async function mailedLink() {
  const person = await verified(site, await passwordPerson(site));
  const browser = await startRecovery(site, person);
  return { person, browser, link: await askForLink(site, person, browser) };
}

describe('a mailed link', () => {
  test('survives a scanner, and works in another browser', async () => {
    const { person, link } = await mailedLink();
    await fetch(link, { method: 'HEAD', redirect: 'manual' });
    const scanner = await new Visitor().open(link);
    expect(scanner.text).toContain(`It is for ${person.login}`);
    expect(scanner.url + scanner.html).not.toContain(link.split('/').at(-1));
    const browser = await followLink(link);
    await browser.press('Save password', { password: NEW_PASSWORD });
    expect(browser.text).toContain(`Signed in as ${person.login}`);
  });

  test('works once, of five browsers at the same time', async () => {
    const { link } = await mailedLink();
    const browsers = await Promise.all(Array.from({ length: 5 }, () => new Visitor().open(link)));
    await Promise.all(browsers.map((browser) => browser.press('Continue')));
    expect(browsers.filter(({ title }) => title === DEAD)).toHaveLength(4);
  });

  test('gives nothing to the browser that only asked for it', async () => {
    const { person, browser, link } = await mailedLink();
    await followLink(link);
    await expectNothingBinds(site, person, browser);
  });

  test('expires after ten minutes', async () => {
    const { link } = await mailedLink();
    wait(10 * MINUTE + 1);
    expect(await titleAt(link)).toBe(DEAD);
  });

  test('dies with its address', async () => {
    const { person, link } = await mailedLink();
    await amend(site, person, { email: `new-${person.login}` });
    expect(await titleAt(link)).toBe(DEAD);
  });

  test('dies when another link recovers the account', async () => {
    const { person, browser, link } = await mailedLink();
    await followLink(await askForLink(site, person, browser), browser);
    await browser.press('Save password', { password: NEW_PASSWORD });
    expect(await titleAt(link)).toBe(DEAD);
  });

  test('works after the session that asked for it has ended', async () => {
    const person = await verified(site, await passwordPerson(site));
    const asking = await person.browser.tab().visit(site.app, { prompt: 'login' });
    await (await asking.press("Can't sign in?")).press('Continue', { login: person.login });
    const link = await askForLink(site, person, asking);
    await (await openAccount(site, person.browser)).press('Sign out');
    expect(bindable(await followLink(link, person.browser))).toEqual(['password']);
  });

  test('is limited for each address, but the owner is never left without one', async () => {
    const { person, browser } = await mailedLink();
    const link = await askForLink(site, person, browser);
    await browser.press('Email me a link');
    expect(await subjectsFor(site, person.login)).toEqual([]);
    expect(await titleAt(link)).toBe('Recover your account');
    wait(10 * MINUTE + 1);
    expect(await titleAt(await askForLink(site, person, browser))).toBe('Recover your account');
  });
});

describe("an admin's link", () => {
  async function owned() {
    const person = await appPerson(site);
    const tenant = await join(site, person);
    await amend(site, person, { createdBy: tenant });
    return { person, link: await adminLink(site, person, tenant) };
  }

  test("stands alone when it is the operator's, under any policy", async () => {
    const person = await keyPerson(site);
    await join(site, person, { level: 'phr' });
    const browser = await followLink(await adminLink(site, person));
    await browser.ceremony('Create a passkey', newPasskey(site));
    expect(browser.title).toBe('Your account');
  });

  test('warns that a new password leaves the second step in place', async () => {
    const browser = await followLink((await owned()).link);
    expect((await browser.press('Use a password instead')).text).toContain('does not replace');
    await browser.press('Save password', { password: NEW_PASSWORD });
    expect(browser.title).toBe('One more step');
  });

  test.each([
    ['joined another tenant', (person) => join(site, person)],
    ['become an operator', (person) => amend(site, person, { operator: true })],
  ])("no longer stands alone once the tenant's account has %s", async (_, change) => {
    const { person, link } = await owned();
    const browser = await followLink(link);
    expect(bindable(browser)).toEqual(['passkey', 'password']);
    await change(person);
    await expectNothingBinds(site, person, browser);
  });

  test('on an account that the tenant did not create, needs something that its owner holds', async () => {
    const person = await verified(site, await keyPerson(site));
    const tenant = await join(site, person, { level: 'phr' });
    const browser = await followLink(await adminLink(site, person, tenant));
    await expectNothingBinds(site, person, browser);
    expect(browser.text).not.toMatch(/Use your password|Email me/);
    await proveByCode(person, browser);
    expect((await browser.ceremony('Create a passkey', newPasskey(site))).title).toBe(
      'Your account',
    );
  });

  test('dies when the member leaves, and after a day', async () => {
    const [left, late] = [await owned(), await owned()];
    await amend(site, left.person, { memberships: [] });
    expect(await titleAt(left.link)).toBe(DEAD);
    wait(DAY + 1);
    expect(await titleAt(late.link)).toBe(DEAD);
  });

  test('waits, unspent, while the account is suspended', async () => {
    const { person, link } = await owned();
    await amend(site, person, { suspended: true });
    expect((await followLink(link)).alert).toMatch(/suspended/);
    await amend(site, person, { suspended: undefined });
    expect(bindable(await followLink(link))).toContain('passkey');
  });
});
