import { describe, expect, test } from 'vitest';
import { DAY } from '../../src/runtime/clock.js';
import { useSite } from '../account/scene.js';
import {
  followLink,
  NEW_PASSWORD,
  startRecovery,
  subjectsFor,
  verified,
} from '../account/steps.js';
import { storedAccount } from '../support/outcomes.js';
import {
  afterPasskey,
  freshLogin,
  newPasskey,
  openAccount,
  passkeyPerson,
  passwordPerson,
  wait,
} from '../support/people.js';
import { Visitor } from '../support/visitor.js';

const site = useSite({ limits: { perAddressPerMinute: 0, mailsPerAddressPerHour: 2 } });

async function propose({ browser }, email) {
  await browser.open(`${site.issuer}/account/email`);
  return browser.press('Send the link', { email });
}

async function trySignUp(login) {
  const browser = await new Visitor().visit(site.app, { prompt: 'create' });
  await browser.press('Use a password instead');
  return browser.press('Create account', { login, password: NEW_PASSWORD });
}

describe('verifying', () => {
  test('the link survives a scanner, works in another browser after a sign-in, and only once', async () => {
    const person = await passkeyPerson(site);
    const { link } = await site.mailbox.take(person.login);
    await new Visitor().open(link);
    expect((await storedAccount(site, person)).email).toBeUndefined();
    const phone = await new Visitor().open(link);
    await phone.ceremony('Sign in with a passkey', person.passkey);
    expect(phone.notice).toBe('Your email address is verified.');
    expect((await phone.open(link)).status).toBe(410);
  });

  test("the link does nothing in another account's browser", async () => {
    const [robin, sam] = [await passkeyPerson(site), await passkeyPerson(site)];
    await sam.browser.open((await site.mailbox.take(robin.login)).link);
    expect(sam.browser.alert).toMatch(/for another account/);
    expect((await storedAccount(site, robin)).email).toBeUndefined();
  });

  test('the link expires after a day, and can be sent again', async () => {
    const person = await passkeyPerson(site);
    const { link } = await site.mailbox.take(person.login);
    wait(DAY + 1);
    expect((await person.browser.open(link)).status).toBe(410);
    await (await openAccount(site, person.browser)).press('Send again');
    expect((await verified(site, person)).browser.notice).toMatch(/is verified/);
  });

  test('the old address stays until the new one is verified, and is then told', async () => {
    const person = await verified(site, await passkeyPerson(site));
    const email = freshLogin();
    await propose(person, ` ${email.toUpperCase()} `);
    expect((await storedAccount(site, person)).email).toBe(person.login);
    await person.browser.open((await site.mailbox.take(email)).link);
    expect((await storedAccount(site, person)).email).toBe(email);
    await site.mailbox.take(person.login, /address .* was changed/);
  });

  test('removing an unverified address voids its link, and keeps the verified one', async () => {
    const person = await verified(site, await passkeyPerson(site));
    const email = freshLogin();
    const browser = await (await propose(person, email)).press(`Remove ${email}`);
    await browser.press('Remove address');
    expect((await browser.open((await site.mailbox.take(email)).link)).alert).toMatch(/expired/);
    expect((await storedAccount(site, person)).email).toBe(person.login);
  });

  test('a removed address is told', async () => {
    const person = await verified(site, await passkeyPerson(site));
    await (await person.browser.press(`Remove ${person.login}`)).press('Remove address');
    expect((await storedAccount(site, person)).email).toBeUndefined();
    await site.mailbox.take(person.login, /address .* was changed/);
  });

  test('two accounts cannot verify one address', async () => {
    const [robin, sam] = [
      await verified(site, await passkeyPerson(site)),
      await passkeyPerson(site),
    ];
    await propose(sam, robin.login);
    await sam.browser.open((await site.mailbox.take(robin.login)).link);
    expect(sam.browser.alert).toMatch(/Another account has already verified/);
  });

  test.each(['robin', 'a@example.com, b@example.com', 'a@example.com\r\nBcc: b@example.com'])(
    '%j is refused as an address',
    async (email) => {
      const browser = await propose(await passkeyPerson(site), email);
      expect(browser.alert).toMatch(/does not look like an email address/);
    },
  );
});

describe('an unverified address', () => {
  test('gets no recovery link and no notice', async () => {
    const person = await passwordPerson(site);
    await site.mailbox.take(person.login, /Verify/);
    await (await startRecovery(site, person)).press('Email me a link');
    await person.browser.ceremony('Add a passkey', newPasskey(site));
    expect(await subjectsFor(site, person.login)).toEqual([]);
  });

  test('goes to its owner, who gets a new account, though the squatter used up its mail', async () => {
    const squatter = await passkeyPerson(site);
    const { login } = squatter;
    const { id } = await storedAccount(site, squatter);
    await site.mailbox.take(login, /Verify/);
    await squatter.browser.press('Send again');
    expect((await squatter.browser.press('Send again')).alert).toMatch(/several emails/);

    const browser = await (await trySignUp(login)).press('This is my address: email me a link');
    await followLink((await site.mailbox.take(login, /Create your account/)).link, browser);
    await browser.press('Use a password instead');
    await browser.press('Create account', { password: NEW_PASSWORD });
    const owner = await storedAccount(site, { login });
    expect(owner).toMatchObject({ id: (await browser.claims()).sub, email: login, keys: [] });
    expect(owner.id).not.toBe(id);
    expect((await (await afterPasskey(site.app, squatter)).claims()).sub).toBe(id);
  });

  test('goes to an owner who verifies it on an account of their own', async () => {
    const [squatter, owner] = [await passkeyPerson(site), await passkeyPerson(site, 'owner')];
    await site.mailbox.take(squatter.login);
    await propose(owner, squatter.login);
    await owner.browser.open((await site.mailbox.take(squatter.login)).link);
    expect((await storedAccount(site, squatter)).login).toBe('owner');
  });

  test('cannot be claimed once it is verified', async () => {
    const { login } = await verified(site, await passkeyPerson(site));
    const browser = await trySignUp(login);
    await browser.post(browser.url, { csrf: browser.csrf, login, claim: 'yes' });
    expect(browser.alert).toMatch(/already an account with that email/);
    expect(await subjectsFor(site, login)).toEqual([]);
  });
});
