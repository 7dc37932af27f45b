import { describe, expect, test } from 'vitest';
import { signOutEverywhere } from '../../src/accounts/changes/lifecycle.js';
import { forgetBrowser } from '../../src/accounts/sign-in/remembered-browsers.js';
import { DAY } from '../../src/runtime/clock.js';
import { addTenant } from '../support/enforcing.js';
import {
  giveCode,
  givePassword,
  INVALID_GRANT,
  MFA,
  SECOND_STEP,
  storedAccount,
  TOLD,
} from '../support/outcomes.js';
import { afterPassword, appPerson, openAccount, wait } from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { suiteSite } from '../support/suite-site.js';

const REMEMBER = { remember: 'yes' };

/** Signs out, and in again as far as the password. */
async function comeBack(site, browser, person, parameters = {}, app = site.app) {
  await browser.open(`${site.issuer}/session/end`);
  if (browser.title === 'Sign out?') await browser.press('Sign out');
  return givePassword(await browser.visit(app, parameters), person);
}

describe('by default', () => {
  const site = suiteSite();

  test('no browser is remembered, even one that asks', async () => {
    const person = await appPerson(site);
    const browser = await afterPassword(site.app, person);
    expect(browser.text).not.toContain('Remember');
    await giveCode(browser, person, REMEMBER);
    expect((await comeBack(site, browser, person)).title).toBe(SECOND_STEP);
  });
});

describe('a remembered browser', () => {
  const site = suiteSite({ rememberBrowser: { days: 7 }, clients: { bank: { min_level: 'mfa' } } });

  async function remembered() {
    const person = await appPerson(site);
    const browser = await afterPassword(site.app, person);
    expect(browser.text).toContain('Remember this browser for 7 days');
    return { ...person, browser: await giveCode(browser, person, REMEMBER) };
  }
  const back = (person, ...rest) => comeBack(site, person.browser, person, ...rest);

  test('skips the second step, and claims only the password, also after refresh', async () => {
    const tokens = await (await back(await remembered(), OFFLINE)).tokens();
    expect(tokens.claims()).toMatchObject(TOLD.password);
    expect((await site.app.refresh(tokens)).claims()).toMatchObject(TOLD.password);
  });

  test('waives neither min_level, the request nor the rule for changes', async () => {
    const person = await remembered();
    expect((await back(person, {}, site.apps.bank)).title).toBe(SECOND_STEP);
    expect((await back(person, { acr_values: MFA })).title).toBe(SECOND_STEP);
    await openAccount(site, await back(person));
    expect((await person.browser.options('Add a passkey')).options).toBeUndefined();
  });

  test('is remembered only for its account, and only in that browser', async () => {
    const [robin, sam] = [await remembered(), await appPerson(site)];
    expect((await afterPassword(site.app, robin)).title).toBe(SECOND_STEP);
    expect((await comeBack(site, robin.browser, sam)).title).toBe(SECOND_STEP);
  });

  test('is not remembered after a wrong code', async () => {
    const person = await appPerson(site);
    const browser = await afterPassword(site.app, person);
    await browser.press('Verify', { code: 'wrong', ...REMEMBER });
    expect((await comeBack(site, browser, person)).title).toBe(SECOND_STEP);
  });

  const joining = (policy) => async (person) => (await addTenant(site, policy)).admit(person);

  test.each([
    ['its days are over', () => wait(7 * DAY)],
    ['a tenant forbids it', joining({ forbidRememberedBrowsers: true })],
    ['a tenant requires two factors', joining({ level: 'mfa' })],
    [
      'it is revoked',
      (_, account) => forgetBrowser(site.core, account, account.rememberedBrowsers[0].id),
    ],
    ['the account is signed out everywhere', (_, account) => signOutEverywhere(site.core, account)],
  ])('is asked again, and loses its refresh token, when %s', async (_, change) => {
    const person = await remembered();
    const tokens = await (await back(person, OFFLINE)).tokens();
    await change(person, await storedAccount(site, person));
    await expect(site.app.refresh(tokens)).rejects.toMatchObject(INVALID_GRANT);
    expect((await back(person)).title).toBe(SECOND_STEP);
  });

  test('is not offered to a member of a tenant that forbids it', async () => {
    const person = await joining({ forbidRememberedBrowsers: true })(await appPerson(site));
    const browser = await afterPassword(site.app, person);
    expect(browser.text).not.toContain('Remember');
    await giveCode(browser, person, REMEMBER);
    expect((await storedAccount(site, person)).rememberedBrowsers).toBeUndefined();
  });
});
