import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../src/runtime/clock.js';
import { useSite } from '../account/scene.js';
import {
  amend,
  askForLink,
  followLink,
  give,
  giveLink,
  join,
  NEW_PASSWORD,
  proveByCode,
  proveByPassword,
  startRecovery,
  verified,
} from '../account/steps.js';
import { storedAccount } from '../support/outcomes.js';
import {
  afterPasskey,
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
import { OFFLINE } from '../support/relying-party.js';
import { Visitor } from '../support/visitor.js';
import { bindable, expectNothingBinds, postTo } from './attempts.js';

const site = useSite();

const GIVE = {
  link: (person, browser) => giveLink(site, person, browser),
  code: proveByCode,
  password: proveByPassword,
  app: (person, browser) => give(browser, 'Use your authenticator app', { code: nextCode(person) }),
  key: (person, browser) => browser.ceremony('Use security key', person.key),
};

async function recoverWith(person, ...proofs) {
  const browser = await startRecovery(site, person);
  for (const proof of proofs) await GIVE[proof](person, browser);
  return browser;
}

describe('where a password alone signs in', () => {
  test('a mailed link resets it, and the sign-in goes on to the app', async () => {
    const person = await verified(site, await passwordPerson(site));
    const browser = await recoverWith(person, 'link');
    expect((await browser.press('Save password', { password: 'short' })).alert).toMatch(/short/);
    await browser.press('Save password', { password: NEW_PASSWORD });
    expect((await browser.claims()).amr).toEqual(['pwd']);
    expect((await afterPassword(site.app, person)).alert).toMatch(/not right/);
  });

  test("the link adds no passkey beside the owner's, then or afterwards", async () => {
    const person = await verified(site, await passwordPerson(site));
    await person.browser.ceremony('Add a passkey', newPasskey(site));
    const browser = await recoverWith(person, 'link');
    expect(bindable(browser)).toEqual(['password']);
    expect((await postTo(site, browser, 'bind/options')).status).toBe(400);
    await browser.press('Save password', { password: NEW_PASSWORD });
    await (await openAccount(site, browser)).ceremony('Add a passkey', newPasskey(site));
    expect(browser.title).toBe('One more step');
  });
});

describe('with two-step sign-in', () => {
  test.each([
    ['link', 'code'],
    ['link', 'app'],
    ['link', 'key'],
    ['code', 'password'],
    ['password', 'app'],
    ['key', 'code'],
    ['code', 'app'],
  ])('%s is not enough, and with %s ends in a new passkey', async (first, second) => {
    const person = await verified(site, await keyPerson(site));
    const browser = await recoverWith(person, first);
    await expectNothingBinds(site, person, browser);
    await GIVE[second](person, browser);
    const passkey = newPasskey(site);
    await browser.ceremony('Create a passkey', passkey);
    expect((await browser.claims()).acr).toBe('phr');
    expect((await afterPasskey(site.app, { passkey })).title).toBe('The app');
  });

  test('a password and a mailbox are not enough', async () => {
    const person = await verified(site, await appPerson(site));
    const browser = await startRecovery(site, person);
    const link = await askForLink(site, person, browser);
    await proveByPassword(person, browser);
    await followLink(link, browser);
    expect(browser.text).toContain('One more proof is needed');
    await expectNothingBinds(site, person, browser);
  });

  test('two recovery codes are one proof', async () => {
    const person = await appPerson(site);
    const browser = await recoverWith(person, 'code');
    await postTo(site, browser, 'prove', { method: 'recovery-code', code: person.codes[0] });
    await expectNothingBinds(site, person, browser);
    expect((await storedAccount(site, person)).recoveryCodes.hashes).toHaveLength(9);
  });

  test("the app's code is never taken first", async () => {
    const person = await appPerson(site);
    const browser = await startRecovery(site, person);
    const answer = await postTo(site, browser, 'prove', { method: 'totp', code: nextCode(person) });
    expect(answer.status).toBe(403);
  });

  test('a lost app is replaced after the password and a code', async () => {
    const person = await appPerson(site);
    const browser = await (await afterPassword(site.app, person)).press("Can't sign in?");
    await (await proveByCode(person, browser)).press('Use a password instead');
    await browser.press('Save password', { password: NEW_PASSWORD });
    expect((await browser.claims()).amr).toEqual(['pwd', 'otp', 'mfa']);
    await (await openAccount(site, browser)).press('Replace Authenticator app');
    expect(browser.title).toBe('Set up your authenticator app');
  });

  test('a session that is too old to add a passkey is too old to recover', async () => {
    const person = await keyPerson(site);
    const browser = await afterPassword(site.app, person);
    await GIVE.app(person, browser);
    wait(11 * MINUTE);
    await (await browser.visit(site.app, { acr_values: 'phr' })).press("Can't sign in?");
    await expectNothingBinds(site, person, browser);
  });

  test('proofs expire after half an hour', async () => {
    const person = await appPerson(site);
    const browser = await recoverWith(person, 'code', 'password');
    wait(31 * MINUTE);
    await expectNothingBinds(site, person, browser);
  });
});

describe('with passkeys alone', () => {
  test('a code is enough without a verified address', async () => {
    const browser = await recoverWith(await passkeyPerson(site), 'code');
    expect(bindable(browser)).toEqual(['passkey', 'password']);
  });

  test('a link is enough without codes, and the new passkey brings some', async () => {
    const person = await verified(site, await passkeyPerson(site));
    await amend(site, person, { recoveryCodes: undefined });
    const browser = await recoverWith(person, 'link');
    await browser.ceremony('Create a passkey', newPasskey(site));
    await saveCodes(person, browser);
    expect((await browser.claims()).acr).toBe('phr');
    expect((await storedAccount(site, person)).recoveryCodes.hashes).toHaveLength(10);
  });

  test.each(['code', 'link'])('a %s is not enough when the account has both', async (proof) => {
    const person = await verified(site, await passkeyPerson(site));
    await expectNothingBinds(site, person, await recoverWith(person, proof));
  });

  test('a code is not enough under a stronger policy', async () => {
    const person = await passkeyPerson(site);
    await join(site, person, { level: 'mfa' });
    const browser = await recoverWith(person, 'code');
    expect(browser.text).toMatch(/no other proof .* ask your admin/);
    await expectNothingBinds(site, person, browser);
  });

  describe('and recovery.oneProof', () => {
    const consumer = useSite({ recovery: { oneProof: true } });

    test('a link is enough, and the account page says that one thing is', async () => {
      const person = await verified(consumer, await passkeyPerson(consumer));
      expect(person.browser.text).toContain('One factor');
      const browser = await giveLink(consumer, person, await startRecovery(consumer, person));
      expect(bindable(browser)).toEqual(['passkey', 'password']);
    });
  });
});

test('under a phishing-resistant policy, codes set a password and the key is still asked', async () => {
  const person = await keyPerson(site);
  await join(site, person, { level: 'phr' });
  const browser = await recoverWith(person, 'code', 'app');
  expect(bindable(browser)).toEqual(['password']);
  expect(browser.text).toContain('only with a link from an admin');
  await browser.press('Save password', { password: NEW_PASSWORD });
  expect(browser.controls).toContain('Use security key');
});

test('recovery ends other sessions and refresh tokens, and is announced', async () => {
  const person = await verified(site, await passkeyPerson(site));
  const tokens = await (await afterPasskey(site.app, person, OFFLINE)).tokens();
  const browser = await recoverWith(person, 'link', 'code');
  await browser.ceremony('Create a passkey', newPasskey(site));
  expect((await openAccount(site, person.browser)).title).toBe('Sign in');
  await expect(site.app.refresh(tokens)).rejects.toMatchObject({ error: 'invalid_grant' });
  await site.mailbox.take(person.login, /was recovered/);
  expect((await openAccount(site, browser)).text).toContain('Account recovered. New: Passkey');
});

test('recovery voids the proofs that another browser has gathered', async () => {
  const person = await appPerson(site);
  const rival = await recoverWith(person, 'code', 'password');
  const browser = await recoverWith(person, 'code', 'password');
  await browser.ceremony('Create a passkey', newPasskey(site));
  await expectNothingBinds(site, person, rival);
});

test("one account's proof does not count for another", async () => {
  const [robin, sam] = [await verified(site, await appPerson(site)), await appPerson(site)];
  const link = await askForLink(site, robin, await startRecovery(site, robin));
  const browser = await startRecovery(site, sam);
  await proveByCode(sam, await browser.press('Email me a link'));
  await followLink(link, browser);
  expect(browser.text).toContain(`One more proof is needed for ${robin.login}`);
  await expectNothingBinds(site, robin, browser);
});

test('a suspended account is told so, and is not recovered', async () => {
  const person = await passkeyPerson(site);
  await amend(site, person, { suspended: true });
  const browser = await recoverWith(person, 'code');
  expect(browser.alert).toMatch(/suspended/);
  await expectNothingBinds(site, person, browser);
});

test('the pages do not tell whether a login exists', async () => {
  async function seen(login) {
    const browser = await startRecovery(site, { login });
    const sent = await browser.press('Email me a link');
    const pages = [sent.status, sent.text];
    await proveByCode({ codes: ['WRONG'] }, browser);
    return JSON.stringify([...pages, browser.status, browser.text]).replaceAll(login, '');
  }
  const { login } = await verified(site, await keyPerson(site));
  expect(await seen('nobody@example.com')).toBe(await seen(login));
});

test('a step without a recovery under way leads to its start', async () => {
  const browser = await (await new Visitor().visit(site.app)).press("Can't sign in?");
  expect((await browser.press('Continue', { login: ' ' })).alert).toMatch(/Type your email/);
  await browser.post(`${browser.url}/bind`, { csrf: browser.csrf });
  expect([browser.status, browser.title]).toEqual([403, 'Recover your account']);
});
