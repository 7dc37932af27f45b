import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../src/runtime/clock.js';
import { amend, verified } from '../account/steps.js';
import { accept, withId } from '../admin/operator.js';
import { SECOND_STEP, SINGLE, silentError, storedAccount } from '../support/outcomes.js';
import {
  afterPassword,
  freshLogin,
  newPasskey,
  openAccount,
  PASSWORD,
  passwordPerson,
  saveCodes,
  wait,
} from '../support/people.js';
import { suiteSite } from '../support/suite-site.js';
import { Visitor } from '../support/visitor.js';
import { consoleAdmin, tenantWithApp, useAdminSite } from './scene.js';

const clients = { needy: { require_email: true } };
const site = useAdminSite({ clients });

const EMAIL = { scope: 'openid email' };
const VERIFY = 'Verify your address';

const username = () => freshLogin().split('@')[0];
const codeFor = async (address, at = site) =>
  (await at.mailbox.take(address, /Your code/)).text.match(/\b\d{6}\b/)[0];
const otherThan = (code) => (code === '000000' ? '111111' : '000000');

/** What the app has of the address, in the ID token and from userinfo alike. */
async function told(browser, app) {
  const tokens = await browser.tokens();
  const { email, email_verified } = { ...tokens.claims(), ...(await app.userinfo(tokens)) };
  return email === undefined ? undefined : { email, email_verified };
}

async function typeAddress({ browser }, email) {
  await browser.open('/account/email');
  await browser.post(browser.url, { csrf: browser.csrf, email });
}

describe('an address that nobody proved', () => {
  test('is in no token, as a login or typed later', async () => {
    const owner = await verified(site, await passwordPerson(site));
    const typist = await passwordPerson(site, username());
    await typeAddress(typist, owner.login);
    for (const person of [typist, await passwordPerson(site)]) {
      const browser = await afterPassword(site.app, person, EMAIL);
      expect(await told(await browser.press('Not now'), site.app)).toBeUndefined();
      await browser.visit(site.app, { ...EMAIL, prompt: 'none' });
      expect(await told(browser, site.app)).toBeUndefined();
    }
  });

  test('does not take the place of the proved one', async () => {
    const kim = await verified(site, await passwordPerson(site));
    await typeAddress(kim, freshLogin());
    const browser = await afterPassword(site.app, kim, EMAIL);
    expect(await told(browser, site.app)).toEqual({ email: kim.login, email_verified: true });
  });

  test('is not asked about by an app that does not want it', async () => {
    const browser = await afterPassword(site.app, await passwordPerson(site));
    expect(browser.param('code')).not.toBeNull();
  });

  test.each([
    ['email.unverifiedInClaims', useAdminSite({ clients, email: { unverifiedInClaims: true } })],
    ['a server without mail', suiteSite({ clients })],
  ])(
    'is told under %s, if it is the login and no other account has verified it',
    async (_, lax) => {
      const kim = await passwordPerson(lax);
      const unproved = { email: kim.login, email_verified: false };
      expect(await told(await afterPassword(lax.app, kim, EMAIL), lax.app)).toEqual(unproved);

      await amend(lax, await passwordPerson(lax, username()), { email: kim.login });
      expect(await told(await afterPassword(lax.app, kim, EMAIL), lax.app)).toBeUndefined();

      const typist = await passwordPerson(lax, username());
      await typeAddress(typist, freshLogin());
      const browser = await afterPassword(lax.app, typist, EMAIL);
      if (browser.title === VERIFY) await browser.press('Not now');
      expect(await told(browser, lax.app)).toBeUndefined();
    },
  );

  describe('on a server without mail', () => {
    const mute = useAdminSite({ clients, mail: undefined });

    test('takes no login for an address once another account has it', async () => {
      const kim = { login: freshLogin(), password: PASSWORD };
      await mute.must('POST /accounts', kim);
      await mute.must('POST /accounts', {
        login: username(),
        email: kim.login,
        emailVerified: true,
      });
      expect((await afterPassword(mute.apps.needy, kim)).alert).toMatch(/needs a verified/);
    });

    test('keeps someone with no address out of an app that needs one, with the reason', async () => {
      const browser = await afterPassword(mute.apps.needy, await passwordPerson(mute, username()));
      expect(browser.alert).toMatch(/needs a verified email address/);
    });
  });
});

describe('the code inside a sign-in', () => {
  async function asked(app = site.app, parameters = EMAIL) {
    const kim = await passwordPerson(site);
    const browser = await afterPassword(app, kim, parameters);
    expect(browser.title).toBe(VERIFY);
    return { kim, browser, code: await codeFor(kim.login) };
  }

  test('takes a new sign-up to the app with its address, and raises nothing', async () => {
    const login = freshLogin();
    const browser = await new Visitor().visit(site.apps.needy, { ...EMAIL, prompt: 'create' });
    await browser.press('Use a password instead');
    await browser.press('Create account', { login, password: PASSWORD });
    expect(browser.controls).not.toContain('Not now');
    const code = await codeFor(login);
    await browser.press('Verify', { code: ` ${code.slice(0, 3)} ${code.slice(3)}` });
    const tokens = await browser.tokens();
    expect(tokens.claims()).toMatchObject({ acr: SINGLE, amr: ['pwd'] });
    expect(await site.apps.needy.userinfo(tokens)).toMatchObject({
      email: login,
      email_verified: true,
    });
    expect(JSON.stringify([site.logs, await site.must('GET /events')])).not.toContain(`"${code}"`);
  });

  test('cannot be put off where the app needs the address', async () => {
    const { browser } = await asked(site.apps.needy, {});
    await browser.post(`${browser.url}/not-now`, { csrf: browser.csrf });
    expect(browser.title).toBe(VERIFY);
    const { browser: signedIn } = await passwordPerson(site);
    expect(await silentError(signedIn, site.apps.needy)).toMatch(/_required$/);
  });

  test('is not mailed again by a reload, and is replaced on request', async () => {
    const { kim, browser, code } = await asked();
    await browser.open(browser.url);
    await browser.press('Send a new code');
    const newer = await codeFor(kim.login);
    await site.core.background.settle();
    expect(
      site.mailbox.received.filter(
        ({ subject, to }) => to[0] === kim.login && /code/.test(subject),
      ),
    ).toEqual([]);
    if (newer !== code)
      expect((await browser.press('Verify', { code })).alert).toMatch(/not right/);
    expect((await browser.press('Verify', { code: newer })).param('code')).not.toBeNull();
  });

  test('expires after ten minutes', async () => {
    const { kim, browser, code } = await asked();
    wait(10 * MINUTE);
    expect((await browser.press('Verify', { code })).alert).toMatch(/expired/);
    expect((await storedAccount(site, kim)).email).toBeUndefined();
  });

  test('is slowed after five wrong guesses, also in a new sign-in', async () => {
    const { kim, browser, code } = await asked();
    for (let guess = 0; guess < 6; guess += 1)
      await browser.press('Verify', { code: otherThan(code) });
    const again = await afterPassword(site.app, kim, EMAIL);
    const right = await codeFor(kim.login);
    expect((await again.press('Verify', { code: right })).alert).toMatch(/too many/i);
    wait(MINUTE);
    expect((await again.press('Verify', { code: right })).param('code')).not.toBeNull();
  });

  test('is slowed for the address, whichever account guesses', async () => {
    const { kim, browser, code } = await asked();
    const guesser = await passwordPerson(site, username());
    for (let guess = 0; guess < 6; guess += 1)
      await browser.press('Verify', { code: otherThan(code) });
    await typeAddress(guesser, kim.login);
    await guesser.browser.visit(site.app, EMAIL);
    expect((await guesser.browser.press('Verify', { code })).alert).toMatch(/too many/i);
  });

  test('works in another sign-in, once the address has had its share of mail', async () => {
    const kim = await passwordPerson(site);
    let code = '';
    for (let visit = 0; visit < 10; visit += 1) {
      await kim.browser.visit(site.app, EMAIL);
      code = await codeFor(kim.login);
    }
    expect((await kim.browser.visit(site.apps.needy)).alert).toBeUndefined();
    expect((await kim.browser.press('Verify', { code })).param('code')).not.toBeNull();
  });

  test('proves only the address that it was sent to', async () => {
    const { kim, browser, code } = await asked();
    await typeAddress(kim, freshLogin());
    expect((await browser.press('Verify', { code })).title).toBe(VERIFY);
    expect((await storedAccount(site, kim)).email).toBeUndefined();
  });

  test('leaves the link of the sign-up working', async () => {
    const { kim, browser } = await asked();
    await verified(site, kim);
    expect(await told(await browser.open(browser.url), site.app)).toMatchObject({
      email: kim.login,
    });
  });

  test('asks someone with no address for one, where the app needs it', async () => {
    const [kim, email] = [await passwordPerson(site, username()), freshLogin()];
    expect((await afterPassword(site.app, kim, EMAIL)).param('code')).not.toBeNull();
    const browser = await afterPassword(site.apps.needy, kim, EMAIL);
    expect((await browser.press('Verify', { email: 'no address' })).alert).toMatch(/address/);
    await browser.press('Verify', { email });
    await browser.press('Verify', { code: await codeFor(email) });
    expect(await told(browser, site.apps.needy)).toEqual({ email, email_verified: true });
  });

  test.each([
    ['giving', username, (browser) => browser],
    ['replacing', freshLogin, (browser) => browser.press('Use another address')],
  ])(
    "does not let a password alone do the %s of a passkey owner's address",
    async (_, login, go) => {
      const kim = await passwordPerson(site, login());
      await kim.browser.ceremony('Add a passkey', newPasskey(site));
      await saveCodes(kim);
      const browser = await go(await afterPassword(site.apps.needy, kim));
      expect(browser.title).toBe(SECOND_STEP);
      const email = freshLogin();
      await browser.post(`${browser.url}/address`, { csrf: browser.csrf, email });
      expect((await storedAccount(site, kim)).pendingEmail).not.toBe(email);
    },
  );
});

describe('an invitation', () => {
  async function signUpBy(link, login) {
    const browser = await (await new Visitor().open(link)).press('Create an account');
    await browser.ceremony('Create a passkey', newPasskey(site), { login });
    await saveCodes({ browser });
    return withId(site, { login, browser });
  }

  test('that is only mailed is shown to no admin, and verifies its address', async () => {
    const [acme, address] = [await tenantWithApp(site), freshLogin()];
    const made = await acme.api(`POST ${acme.path}/invitations`, { address, mailOnly: true });
    const { link } = await site.mailbox.take(address);
    expect(made.text + JSON.stringify(await acme.list('invitations'))).not.toContain(
      link.split('/').at(-1),
    );
    const { browser } = await signUpBy(link, address);
    expect(await told(await browser.visit(acme.app, EMAIL), acme.app)).toEqual({
      email: address,
      email_verified: true,
    });
    const without = await acme.api(`POST ${acme.path}/invitations`, { mailOnly: true });
    expect(without.body.code).toBe('mail-only-needs-mail');
  });

  test('that is only mailed verifies no other address', async () => {
    const acme = await tenantWithApp(site);
    const invite = async (address) => {
      await acme.api(`POST ${acme.path}/invitations`, { address, mailOnly: true });
      return { url: (await site.mailbox.take(address, /Join/)).link };
    };
    const stranger = await signUpBy((await invite(freshLogin())).url, freshLogin());
    expect((await storedAccount(site, stranger)).email).not.toBe(stranger.login);
    const [kim, lee] = [await passwordPerson(site), await passwordPerson(site)];
    await accept(kim, await invite(freshLogin()));
    await accept(lee, await invite(lee.login));
    expect((await storedAccount(site, kim)).email).toBeUndefined();
    expect((await storedAccount(site, lee)).email).toBe(lee.login);
  });

  test("is named in the event and on the member's page, whoever used it", async () => {
    const [acme, address] = [await tenantWithApp(site), freshLogin()];
    const { id, url } = (await acme.api(`POST ${acme.path}/invitations`, { address })).body;
    const other = await signUpBy(url, freshLogin());
    expect(await acme.list('events?type=member-joined')).toMatchObject([
      { login: other.login, details: { invitation: id, address } },
    ]);
    expect(await acme.member(other)).toMatchObject({ invitation: { id, address } });
    expect((await (await consoleAdmin(site, acme)).open(`/members/${other.id}`)).text).toContain(
      address,
    );
  });
});

test('the operator vouches for an address, and no tenant does', async () => {
  const acme = await tenantWithApp(site);
  const kim = { login: freshLogin(), password: PASSWORD };
  const wanted = { ...kim, tenant: acme.slug, emailVerified: true };
  expect((await acme.api('POST /accounts', wanted)).body.code).toBe('only-operator-vouches');
  const { id } = await site.must('POST /accounts', wanted);
  const browser = await afterPassword(site.apps.needy, kim, EMAIL);
  const tokens = await browser.tokens();
  expect(await site.apps.needy.userinfo(tokens)).toMatchObject({
    email: kim.login,
    email_verified: true,
  });

  const twin = await site.api('POST /accounts', {
    login: username(),
    email: kim.login,
    emailVerified: true,
  });
  expect(twin.body.code).toBe('email-taken');
  await site.must(`PATCH /accounts/${id}`, { emailVerified: false });
  expect(await site.apps.needy.introspect(tokens.access_token)).toEqual({ active: false });
  expect((await (await openAccount(site, browser)).visit(site.apps.needy)).title).toBe(VERIFY);
});

test('vouching without naming an address never means the one that was typed last', async () => {
  const [kim, lee] = [await passwordPerson(site), await passwordPerson(site, username())];
  const vouch = async (person) => {
    await typeAddress(person, freshLogin());
    const { id } = await withId(site, person);
    return (await site.api(`PATCH /accounts/${id}`, { emailVerified: true })).body;
  };
  expect((await vouch(kim)).email).toBe(kim.login);
  expect((await vouch(lee)).code).toBe('name-the-address');
});
