import { describe, expect, test } from 'vitest';
import { newAccount } from '../../src/accounts/account.js';
import { passwordAddition } from '../../src/accounts/changes/additions.js';
import { inviteMember, inviteOperator } from '../../src/accounts/memberships/invitations.js';
import { saveAccount } from '../../src/accounts/repository.js';
import { DAY } from '../../src/runtime/clock.js';
import { storedAccount } from '../support/outcomes.js';
import { freshLogin, newPasskey, PASSWORD, saveCodes, wait } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { useSite } from './scene.js';
import { newTenant } from './steps.js';

async function signUpAt(site, url, typed = {}) {
  const browser = await new Visitor().open(url);
  await browser.press('Create an account');
  await browser.ceremony('Create a passkey', newPasskey(site), typed);
  await saveCodes({ browser });
  return browser;
}

describe.each(['open', 'invite', 'closed'])('where sign-up is %s', (signUp) => {
  const site = useSite({ signUp });
  const invite = async (address?) =>
    inviteMember(site.core, await newTenant(site), { role: 'member', address }, { mailed: true });

  test('an account that exists signs in and accepts, once', async () => {
    const login = freshLogin();
    const { fields } = await passwordAddition(site.core, login, PASSWORD);
    await saveAccount(site.core, newAccount({ login, origin: 'admin', createdAt: 0, ...fields }));
    const { url } = await invite();
    const browser = await (await new Visitor().open(url)).press('Sign in');
    await browser.press('Sign in', { login, password: PASSWORD });
    expect((await browser.press('Accept invitation')).notice).toBe('You have joined North.');
    expect((await browser.open(url)).status).toBe(410);
  });

  if (signUp !== 'closed') {
    test('a newcomer joins by signing up, which verifies no address', async () => {
      const login = freshLogin();
      await invite(login);
      const { link } = await site.mailbox.take(login, /Join North/);
      await new Visitor().open(link);
      expect((await signUpAt(site, link)).title).toBe('Your account');
      const { memberships, email } = await storedAccount(site, { login });
      expect([memberships.length, email]).toEqual([1, undefined]);
    });
  }

  if (signUp !== 'open') {
    test('nobody else signs up', async () => {
      const browser = new Visitor();
      const invited = await browser.open((await invite()).url);
      expect(invited.controls.includes('Create an account')).toBe(signUp === 'invite');
      await browser.visit(site.app, { prompt: 'create' });
      expect(browser.alert).toMatch(/by invitation/);
      const login = freshLogin();
      await browser.post(browser.url, {
        csrf: browser.csrf,
        method: 'password',
        login,
        password: PASSWORD,
      });
      expect([browser.status, await storedAccount(site, { login })]).toEqual([403, undefined]);
    });
  }

  if (signUp === 'closed') {
    test('the first operator still signs up', async () => {
      const login = freshLogin();
      await signUpAt(site, (await inviteOperator(site.core)).url, { login });
      expect((await storedAccount(site, { login })).operator).toBe(true);
    });
  }

  test('an invitation expires after a week', async () => {
    const { url } = await invite();
    wait(7 * DAY + 1);
    expect((await new Visitor().open(url)).title).toBe('This invitation no longer works');
  });
});
