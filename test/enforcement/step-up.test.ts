import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../src/runtime/clock.js';
import {
  addressesOf,
  atSignIn,
  giveCode,
  givePassword,
  giveRecoveryCode,
  MFA,
  MUST_ENROL,
  SECOND_STEP,
  SINGLE,
  silentError,
  TOLD,
  UNMET,
} from '../support/outcomes.js';
import {
  afterPassword,
  appPerson,
  keyPerson,
  newPasskey,
  passkeyPerson,
  passwordPerson,
  saveCodes,
  wait,
} from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { suiteSite } from '../support/suite-site.js';

const PAPE = 'http://schemas.openid.net/pape/policies/2007/06/multi-factor';
const essential = (acr) => ({
  claims: JSON.stringify({ id_token: { acr: { essential: true, ...acr } } }),
});

const site = suiteSite({
  acrAliases: { gold: 'phr' },
  clients: { bank: { min_level: 'phr' }, byDefault: { default_acr_values: ['phr'] } },
});

/** Has a password and a passkey, and is signed in with the password alone. */
async function weaklySignedIn(parameters = {}) {
  const person = { ...(await passwordPerson(site)), passkey: newPasskey(site) };
  await person.browser.ceremony('Add a passkey', person.passkey);
  await saveCodes(person);
  return { ...person, browser: await afterPassword(site.app, person, parameters) };
}

describe('an app that wants more', () => {
  test.each([
    ['acr_values', 'app', { acr_values: 'phr' }],
    ['an essential value', 'app', essential({ value: 'phr' })],
    ['essential values', 'app', essential({ values: ['unknown', 'phr'] })],
    [
      'an essential value beside weaker acr_values',
      'app',
      { ...essential({ value: 'phr' }), acr_values: SINGLE },
    ],
    ['min_level', 'bank', {}],
    ['default_acr_values', 'byDefault', {}],
  ])('by %s gets a step-up that asks only for the key', async (_, client, parameters) => {
    const person = await keyPerson(site);
    const browser = await giveCode(await afterPassword(site.app, person), person);
    expect(await silentError(browser, site.apps[client], parameters)).toBe('login_required');
    await browser.visit(site.apps[client], parameters);
    expect(browser.controls.filter((name) => /^Use (?!another)|Verify/.test(name))).toEqual([
      'Use security key',
    ]);
    await browser.ceremony('Use security key', person.key);
    expect(await browser.claims()).toMatchObject(TOLD.securityKey);
  });

  test('is not content with a code, the resume address or weaker acr_values', async () => {
    const person = await keyPerson(site);
    const browser = await giveCode(await afterPassword(site.app, person), person);
    const { page, resume } = addressesOf(
      await browser.visit(site.apps.bank, { acr_values: SINGLE }),
    );
    const code = { csrf: browser.csrf, method: 'recovery-code', code: person.codes[0] };
    expect((await browser.post(`${page}/verify`, code)).alert).toBeTruthy();
    expect((await browser.open(resume)).title).toBe(SECOND_STEP);
    expect((await browser.press('Back to bank')).param('error')).toBe(UNMET);
  });

  test('takes a recovery code beside a password for mfa', async () => {
    const { browser, codes } = await weaklySignedIn();
    await giveRecoveryCode(await browser.visit(site.app, { acr_values: MFA }), codes[0]);
    expect(await browser.claims()).toMatchObject(TOLD.code);
  });

  test('opens enrolment only to an account that has nothing that would do', async () => {
    const { browser } = await weaklySignedIn();
    const { page } = addressesOf(await browser.visit(site.app, { acr_values: 'phr' }));
    expect(browser.title).toBe(SECOND_STEP);
    await browser.post(`${page}/add/passkey/options`, { csrf: browser.csrf });
    expect(browser.status).toBe(403);

    const bare = await afterPassword(site.app, await passwordPerson(site), { acr_values: 'phr' });
    expect(bare.title).toBe(MUST_ENROL);
    await saveCodes({}, await bare.ceremony('Add a passkey', newPasskey(site)));
    expect(await bare.claims()).toMatchObject(TOLD.passkey);
  });

  test("has an account's second step come before its first key", async () => {
    const person = await appPerson(site);
    const browser = await afterPassword(site.apps.bank, person);
    expect(browser.title).toBe(SECOND_STEP);
    expect((await giveCode(browser, person)).title).toBe(MUST_ENROL);
  });

  test('hears at once of a level that nobody can reach here', async () => {
    const person = await passkeyPerson(site);
    for (const request of [{ acr_values: 'phrh' }, essential({ value: 'phrh' })]) {
      expect((await person.browser.visit(site.app, request)).param('error')).toBe(UNMET);
      const fresh = await atSignIn(site.app, request);
      await fresh.ceremony('Sign in with a passkey', person.passkey);
      expect(fresh.param('error')).toBe(UNMET);
    }
  });

  test('hears that an essential claim with no known value cannot be met', async () => {
    for (const acr of [{ value: 'silver' }, { values: ['silver'] }, { values: [] }]) {
      expect((await atSignIn(site.app, essential(acr))).param('error')).toBe(UNMET);
    }
  });
});

describe('acr', () => {
  test('is the first requested value that is met, or else the level reached', async () => {
    const { browser } = await passkeyPerson(site);
    for (const [request, acr] of [
      [{ acr_values: MFA }, MFA],
      [{ acr_values: `phrh ${SINGLE} phr` }, SINGLE],
      [{ acr_values: PAPE }, PAPE],
      [{ acr_values: 'idp:acme gold' }, 'gold'],
      [{ acr_values: 'idp:acme constructor' }, 'phr'],
      [essential({ values: ['phrh', MFA] }), MFA],
      [essential({}), 'phr'],
      [{}, 'phr'],
    ]) {
      const claims = await (await browser.visit(site.app, request)).claims();
      expect([request, claims]).toMatchObject([request, { ...TOLD.passkey, acr }]);
    }
  });

  test('needs only one of the listed values, and an alias asks for its level', async () => {
    const { browser } = await weaklySignedIn();
    await browser.visit(site.app, { acr_values: `phr ${SINGLE}` });
    expect(await browser.claims()).toMatchObject(TOLD.password);
    for (const acr_values of ['gold', PAPE]) {
      expect(await silentError(browser, site.app, { acr_values })).toBe('login_required');
    }
  });

  test('keeps the requested name after refresh and in introspection', async () => {
    const { browser } = await passkeyPerson(site);
    await browser.visit(site.app, { ...OFFLINE, acr_values: 'gold' });
    const tokens = await site.app.refresh(await browser.tokens());
    expect(tokens.claims().acr).toBe('gold');
    expect((await site.app.introspect(tokens.access_token)).acr).toBe('gold');
  });

  test('of an earlier refresh token is not raised by a later step-up', async () => {
    const { browser, passkey } = await weaklySignedIn(OFFLINE);
    const tokens = await browser.tokens();
    await browser.visit(site.app, { acr_values: 'phr' });
    await browser.ceremony('Sign in with a passkey', passkey);
    expect(await browser.claims()).toMatchObject(TOLD.passkey);
    expect((await site.app.refresh(tokens)).claims()).toMatchObject(TOLD.password);
  });
});

describe('the dates of proofs', () => {
  test('a step-up does not renew the password that it relies on', async () => {
    const person = await keyPerson(site);
    const browser = await giveCode(await afterPassword(site.app, person), person);
    const { auth_time } = await browser.claims();
    wait(20 * MINUTE);
    await (await browser.visit(site.apps.bank)).ceremony('Use security key', person.key);
    expect(await browser.claims()).toMatchObject({ ...TOLD.securityKey, auth_time });
    expect(await silentError(browser, site.app, { max_age: '600' })).toBe('login_required');
  });

  test('a step-up with a passkey relies on nothing older', async () => {
    const { browser, passkey } = await weaklySignedIn();
    const { auth_time } = await browser.claims();
    wait(20 * MINUTE);
    await (await browser.visit(site.apps.bank)).ceremony('Sign in with a passkey', passkey);
    expect((await browser.claims()).auth_time).toBeGreaterThanOrEqual(auth_time + 1200);
  });

  test('max_age counts a fresh password, and not the old passkey beside it', async () => {
    const person = await weaklySignedIn();
    const { browser, passkey } = person;
    await (await browser.visit(site.apps.bank)).ceremony('Sign in with a passkey', passkey);
    const { auth_time } = await browser.claims();
    wait(20 * MINUTE);
    await givePassword(await browser.visit(site.app, { max_age: '300' }), person);
    expect(await browser.claims()).toMatchObject(TOLD.password);
    expect(await silentError(browser, site.apps.bank, { max_age: '300' })).toBe('login_required');
    await browser.visit(site.apps.bank);
    expect(await browser.claims()).toMatchObject({ ...TOLD.passkey, auth_time });
  });

  test('enrolling from a session needs a sign-in from the last ten minutes', async () => {
    const person = await passwordPerson(site);
    wait(11 * MINUTE);
    expect((await person.browser.visit(site.apps.bank)).title).toBe('Sign in');
    expect((await givePassword(person.browser, person)).title).toBe(MUST_ENROL);
  });
});
