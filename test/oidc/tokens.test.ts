import { decodeJwt } from 'jose';
import * as oidc from 'openid-client';
import { describe, expect, test } from 'vitest';
import { IN_CLAIMS } from '../../src/oidc/internals/kept-proofs.js';
import { HOUR, MINUTE } from '../../src/runtime/clock.js';
import {
  atSignIn,
  giveCode,
  giveRecoveryCode,
  INVALID_GRANT,
  storedAccount,
  TOLD,
} from '../support/outcomes.js';
import {
  afterPasskey,
  afterPassword,
  appPerson,
  keyPerson,
  passkeyPerson,
  passwordPerson,
  wait,
} from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { ENGINES } from '../support/stores.js';
import { suiteSite } from '../support/suite-site.js';

const API = 'urn:example:api';
const seconds = () => Math.floor(Date.now() / 1000);

describe('what an app is told', () => {
  const resourceIndicators = {
    useGrantedResource: () => true,
    getResourceServerInfo: () => ({ scope: 'read', accessTokenFormat: 'jwt' }),
  };
  const site = suiteSite({ provider: { features: { resourceIndicators } } });
  const offline = (person) => afterPassword(site.app, person, OFFLINE);

  test.each([
    ['a password', TOLD.password, passwordPerson, offline],
    ['an app code', TOLD.code, keyPerson, async (p) => giveCode(await offline(p), p)],
    [
      'a recovery code',
      TOLD.code,
      appPerson,
      async (p) => giveRecoveryCode(await offline(p), p.codes[0]),
    ],
    [
      'a security key',
      TOLD.securityKey,
      keyPerson,
      async (p) => (await offline(p)).ceremony('Use security key', p.key),
    ],
    ['a passkey', TOLD.passkey, passkeyPerson, (p) => afterPasskey(site.app, p, OFFLINE)],
  ])('about %s stays the same through refreshes', async (_, told, makePerson, signIn) => {
    const person = await makePerson(site);
    wait(MINUTE);
    const started = seconds();
    let tokens = await (await signIn(person)).tokens();
    const { auth_time } = tokens.claims();
    expect(auth_time).toBeGreaterThanOrEqual(started);
    expect(auth_time).toBeLessThanOrEqual(seconds());

    for (let round = 0; round < 3; round += 1) {
      expect(tokens.claims()).toMatchObject({ ...told, auth_time });
      for (const token of [tokens.access_token, tokens.refresh_token]) {
        const expected = { active: true, acr: told.acr, auth_time };
        expect(await site.app.introspect(token)).toMatchObject(expected);
      }
      wait(2 * HOUR);
      tokens = await site.app.refresh(tokens);
    }
  });

  test('in a JWT access token includes acr and auth_time, also after refresh', async () => {
    const request = { ...OFFLINE, scope: `${OFFLINE.scope} read`, resource: API };
    const tokens = await (
      await afterPasskey(site.app, await passkeyPerson(site), request)
    ).tokens();
    const expected = { aud: API, acr: 'phr', auth_time: tokens.claims().auth_time };
    wait(MINUTE);
    for (const { access_token } of [tokens, await site.app.refresh(tokens)]) {
      expect(decodeJwt(access_token)).toMatchObject(expected);
    }
  });

  test('by userinfo follows the scopes, and calls no address verified that is not', async () => {
    const person = await passkeyPerson(site);
    const sub = (await storedAccount(site, person)).id;
    const userinfo = async (scope) =>
      site.app.userinfo(await (await person.browser.visit(site.app, { scope })).tokens());
    expect(await userinfo('openid')).toEqual({ sub });
    expect(await userinfo('openid email profile')).toEqual({
      sub,
      name: person.login,
      locale: 'en',
      updated_at: expect.any(Number),
      email: person.login,
      email_verified: false,
      preferred_username: person.login,
    });
  });

  test('never includes the proofs that are kept with its tokens', async () => {
    const { browser } = await passkeyPerson(site);
    const claims = JSON.stringify({ id_token: { [IN_CLAIMS]: null }, userinfo: { proofs: null } });
    const tokens = await (await browser.visit(site.app, { ...OFFLINE, claims })).tokens();
    const seen = [
      tokens.claims(),
      await site.app.userinfo(tokens),
      await site.app.introspect(tokens.access_token),
      await site.app.introspect(tokens.refresh_token),
    ];
    expect(JSON.stringify(seen)).not.toMatch(/proofs|factorId/);
  });

  test('cannot be raised by sending proofs in the claims parameter', async () => {
    const forged = { level: 'phr', proofs: [{ method: 'passkey', at: Date.now() }] };
    const claims = JSON.stringify({ id_token: {}, [IN_CLAIMS]: forged });
    const { browser } = await passwordPerson(site);
    expect((await browser.visit(site.app, { claims })).param('error')).toBe('invalid_request');
    const pushed = { claims, redirect_uri: site.app.callback, scope: 'openid' };
    await expect(oidc.buildAuthorizationUrlWithPAR(site.app.config, pushed)).rejects.toMatchObject({
      error_description: expect.stringContaining(IN_CLAIMS),
    });
  });

  test.each([
    { claims: '{' },
    { claims: 'null' },
    { claims: '{"id_token":{"acr":{"essential":true,"values":"phr"}}}' },
    { claims: '{"id_token":{"acr":{"essential":true,"value":{"$ne":1}}}}' },
    { claims: '{"id_token":{"sub":"robin"}}' },
    { max_age: '-1' },
    { enrol: 'sms' },
  ])('about a request with %j is invalid_request', async (parameters) => {
    expect((await atSignIn(site.app, parameters)).param('error')).toBe('invalid_request');
  });

  test('by discovery lists the levels and PKCE', () => {
    expect(site.app.config.serverMetadata()).toMatchObject({
      acr_values_supported: expect.arrayContaining(Object.values(TOLD).map(({ acr }) => acr)),
      claims_supported: expect.arrayContaining(['acr', 'amr', 'auth_time']),
      code_challenge_methods_supported: ['S256'],
    });
  });
});

describe.each(ENGINES)('codes and tokens on %s', (engine) => {
  const site = suiteSite({ engine });
  const signedIn = async () => (await passkeyPerson(site)).browser.visit(site.app, OFFLINE);

  async function expectOneWinner(use) {
    const results = await Promise.allSettled(Array.from({ length: 8 }, use));
    const errors = results.flatMap(({ reason }) => reason?.error ?? []);
    expect(errors).toEqual(Array(7).fill('invalid_grant'));
  }

  test('a code that is redeemed many times at once works once', async () => {
    const browser = await signedIn();
    await expectOneWinner(() => browser.tokens());
  });

  test('a rotating refresh token that is used many times at once works once', async () => {
    const tokens = await (await signedIn()).tokens();
    await expectOneWinner(() => site.app.refresh(tokens));
  });

  test('a refresh token that is used again takes its successor with it', async () => {
    const first = await (await signedIn()).tokens();
    const second = await site.app.refresh(first);
    await expect(site.app.refresh(first)).rejects.toMatchObject(INVALID_GRANT);
    await expect(site.app.refresh(second)).rejects.toMatchObject(INVALID_GRANT);
  });

  test('a code needs its own PKCE verifier, and expires', async () => {
    const browser = await signedIn();
    const { redeem, url } = browser.request;
    const checks = {
      pkceCodeVerifier: oidc.randomPKCECodeVerifier(),
      expectedState: new URL(url).searchParams.get('state'),
    };
    await expect(
      oidc.authorizationCodeGrant(site.app.config, new URL(browser.url), checks),
    ).rejects.toMatchObject(INVALID_GRANT);
    wait(11 * MINUTE);
    await expect(redeem(browser.url)).rejects.toMatchObject(INVALID_GRANT);
  });

  test('revoking the refresh token ends the access token too', async () => {
    const tokens = await (await signedIn()).tokens();
    await site.app.revoke(tokens.refresh_token);
    expect(await site.app.introspect(tokens.refresh_token)).toEqual({ active: false });
    expect(await site.app.introspect(tokens.access_token)).toEqual({ active: false });
    await expect(site.app.userinfo(tokens)).rejects.toMatchObject({ status: 401 });
    await expect(site.app.refresh(tokens)).rejects.toMatchObject(INVALID_GRANT);
  });
});
