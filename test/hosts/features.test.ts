import { createRemoteJWKSet, generateKeyPair, jwtVerify } from 'jose';
import * as oidc from 'openid-client';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ACR } from '../../src/index.js';
import {
  afterPasskey,
  afterPassword,
  appPerson,
  nextCode,
  passkeyPerson,
  passwordPerson,
  setUpApp,
  wait,
} from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { QUIET } from '../support/site.js';
import { Visitor } from '../support/visitor.js';
import { hostPeople, startHost } from './host.js';

afterEach(() => vi.useRealTimers());

const withFeatures = (features, client = {}) => startHost({ configuration: { features }, client });
const password = (browser, { login, password }) => browser.press('Sign in', { login, password });
const code = (browser, person) => browser.press('Verify', { code: nextCode(person) });

describe('the device flow', () => {
  const GRANT = 'urn:ietf:params:oauth:grant-type:device_code';
  const page = (ctx, form) => Object.assign(ctx, { body: `<body>${form}</body>` });
  const deviceFlow = {
    enabled: true,
    userCodeInputSource: page,
    userCodeConfirmSource: page,
    successSource: (ctx) => page(ctx, '<h1>Connected</h1>'),
  };
  const deviceHost = () =>
    startHost({
      configuration: { features: { deviceFlow }, ttl: { ...QUIET.ttl, DeviceCode: 600 } },
      client: { grant_types: [GRANT, 'authorization_code'] },
    });

  async function connect({ app }, browser, parameters = {}) {
    const device = await oidc.initiateDeviceAuthorization(app.config, {
      scope: 'openid',
      ...parameters,
    });
    await browser.open(device.verification_uri_complete);
    const form = browser.page.querySelector('form');
    await browser.post(form.getAttribute('action'), browser.fieldsOf(form));
    return () => oidc.genericGrantRequest(app.config, GRANT, { device_code: device.device_code });
  }

  test('gives no token before the second step, and says what was used', async () => {
    const host = await deviceHost();
    const [person, browser] = [await appPerson(host), new Visitor()];
    const poll = await connect(host, browser);
    await password(browser, person);
    await expect(poll()).rejects.toMatchObject({ error: 'authorization_pending' });
    expect((await code(browser, person)).title).toBe('Connected');
    expect((await poll()).claims()).toMatchObject({ acr: ACR.mfa, amr: ['pwd', 'otp', 'mfa'] });
  });

  test('steps a live session up, and tells the device when the person gives up', async () => {
    const host = await deviceHost();
    const { browser } = await passwordPerson(host);
    const poll = await connect(host, browser, { acr_values: 'phr' });
    expect(browser.controls).toContain('Add a passkey');
    await browser.post(`${browser.url}/cancel`, { csrf: browser.csrf });
    await expect(poll()).rejects.toMatchObject({ error: 'unmet_authentication_requirements' });
  });
});

test('a pushed request keeps its level, and works once', async () => {
  const host = await withFeatures({
    pushedAuthorizationRequests: { enabled: true, requirePushedAuthorizationRequests: true },
  });
  const person = await passkeyPerson(host);
  const request = await host.app.request({ acr_values: 'phr' });
  const { searchParams } = new URL(request.url);
  const pushed = await oidc.buildAuthorizationUrlWithPAR(host.app.config, searchParams);

  const { browser } = await passwordPerson(host);
  await browser.open(`${pushed}&acr_values=${ACR.single}`);
  expect(browser.controls).toContain('Add a passkey');

  await person.browser.open(pushed);
  expect((await request.redeem(person.browser.url)).claims().acr).toBe('phr');
  expect((await person.browser.open(pushed)).param('code')).toBeNull();
});

test('DPoP binds the tokens, and a proof of possession does not stand in for the rule', async () => {
  const host = await withFeatures({ dPoP: { enabled: true } }, { dpop_bound_access_tokens: true });
  const { config } = host.app;
  const [mine, other] = await Promise.all(
    [0, 1].map(async () => ({ DPoP: oidc.getDPoPHandle(config, await generateKeyPair('ES256')) })),
  );
  const person = await passwordPerson(host);
  await expect((await afterPassword(host.app, person)).tokens()).rejects.toMatchObject({
    error: 'invalid_grant',
  });

  const { url } = await person.browser.open(
    oidc.buildAuthorizationUrl(config, { redirect_uri: host.app.callback, ...OFFLINE }),
  );
  const tokens = await oidc.authorizationCodeGrant(config, new URL(url), {}, {}, mine);
  const { sub } = tokens.claims();
  const userinfo = (key) => oidc.fetchUserInfo(config, tokens.access_token, sub, key);
  expect(await userinfo(mine)).toEqual({ sub });
  await expect(userinfo(other)).rejects.toMatchObject({ status: 401 });

  const refresh = () => oidc.refreshTokenGrant(config, tokens.refresh_token, {}, mine);
  expect((await refresh()).token_type).toBe('dpop');
  await setUpApp(person, await person.browser.open(`${host.issuer}/account`));
  await expect(refresh()).rejects.toMatchObject({ error: 'invalid_grant' });
});

test('a JWT access token for a resource has acr and auth_time, also after a refresh', async () => {
  const resource = 'https://api.example.com';
  const host = await withFeatures({
    resourceIndicators: {
      useGrantedResource: () => true,
      getResourceServerInfo: () => ({ scope: 'read', accessTokenFormat: 'jwt' }),
    },
  });
  const keys = createRemoteJWKSet(new URL(`${host.issuer}/jwks`));
  const verified = async ({ access_token }) =>
    (await jwtVerify(access_token, keys, { audience: resource, typ: 'at+jwt' })).payload;
  const request = { ...OFFLINE, scope: `${OFFLINE.scope} read write`, resource };
  const tokens = await (await afterPasskey(host.app, await passkeyPerson(host), request)).tokens();
  const expected = { acr: 'phr', auth_time: tokens.claims().auth_time, scope: 'read' };

  expect(await verified(tokens)).toMatchObject(expected);
  expect(JSON.stringify(await verified(tokens))).not.toContain('proofs');
  wait(600_000);
  expect(await verified(await host.app.refresh(tokens))).toMatchObject(expected);
});

test('a pairwise subject stays the same through step-up, hint and refresh', async () => {
  const host = await startHost({
    client: { subject_type: 'pairwise' },
    configuration: {
      subjectTypes: ['public', 'pairwise'],
      pairwiseIdentifier: (_ctx, id) => `pair-${[...id].reverse().join('')}`,
    },
  });
  const person = await appPerson(host);
  const browser = await code(await afterPassword(host.app, person, OFFLINE), person);
  const tokens = await browser.tokens();
  const { sub } = tokens.claims();
  expect(sub).toMatch(/^pair-/);
  expect((await host.app.refresh(tokens)).claims()).toMatchObject({ sub, acr: ACR.mfa });
  await browser.visit(host.app, { prompt: 'none', id_token_hint: tokens.id_token });
  expect((await browser.claims()).sub).toBe(sub);
});

test('form_post carries the code after the second step, and a refusal too', async () => {
  const host = await startHost();
  const person = await appPerson(host);
  const browser = await afterPassword(host.app, person, { response_mode: 'form_post' });
  expect(host.posted).toEqual([]);
  await code(browser, person);
  const tokens = await browser.request.redeem(`${host.app.callback}?${host.posted[0]}`);
  expect(tokens.claims().acr).toBe(ACR.mfa);

  await browser.visit(host.app, { response_mode: 'form_post', prompt: 'none', acr_values: 'phr' });
  expect(new URLSearchParams(host.posted[1]).get('error')).toBe('login_required');
});

test('client credentials need no person, and claim no sign-in', async () => {
  const host = await startHost({
    policy: { level: 'phr' },
    client: { grant_types: ['client_credentials'], response_types: [] },
    configuration: {
      features: { clientCredentials: { enabled: true } },
      ttl: { ClientCredentials: 600 },
    },
  });
  const { access_token } = await oidc.clientCredentialsGrant(host.app.config);
  const token = await host.provider.ClientCredentials.find(access_token);
  expect([token.clientId, token.extra]).toEqual(['app', undefined]);
});

test("a backchannel sign-in of the host's counts as one step, whatever acr it reports", async () => {
  const GRANT = 'urn:openid:params:grant-type:ciba';
  const ciba = {
    enabled: true,
    deliveryModes: ['poll'],
    processLoginHint: (_ctx, hint) => hint,
    validateRequestContext() {},
    verifyUserCode() {},
    validateBindingMessage() {},
    async triggerAuthenticationDevice({ oidc: { provider } }, request, { accountId }) {
      const grant = new provider.Grant({ accountId, clientId: 'app' });
      grant.addOIDCScope('openid');
      await grant.save();
      await provider.backchannelResult(request, grant, { acr: 'phr' });
    },
  };
  const { app } = await startHost({
    directory: hostPeople().directory,
    requiredLevel: ({ id }) => (id === 'user-1' ? 'mfa' : undefined),
    client: { grant_types: [GRANT], response_types: [], backchannel_token_delivery_mode: 'poll' },
    configuration: {
      features: { ciba },
      ttl: { ...QUIET.ttl, BackchannelAuthenticationRequest: 600 },
    },
  });
  async function signIn(login_hint) {
    const request = { scope: 'openid', login_hint };
    const { auth_req_id } = await oidc.initiateBackchannelAuthentication(app.config, request);
    return oidc.genericGrantRequest(app.config, GRANT, { auth_req_id });
  }
  expect((await signIn('user-0')).claims().sub).toBe('user-0');
  await expect(signIn('user-1')).rejects.toMatchObject({ error: 'invalid_grant' });
});

describe('a client that registers itself', () => {
  const features = { registration: { enabled: true }, registrationManagement: { enabled: true } };
  const send = (url, method, metadata, token?) =>
    fetch(url, {
      method,
      headers: {
        'content-type': 'application/json',
        ...(token && { authorization: `Bearer ${token}` }),
      },
      body: JSON.stringify({ redirect_uris: ['https://app.example.com/callback'], ...metadata }),
    }).then((response) => response.json());

  test.each([
    [{ skip_consent: true }],
    [{ tenant: 'north' }],
    [{ allowed_groups: ['north'] }],
    [{ role_map: { north: ['x'] } }],
  ])('cannot set %o, then or later, even if the host lists it', async (metadata) => {
    const extraClientMetadata = { properties: Object.keys(metadata), validator() {} };
    const { issuer } = await startHost({ configuration: { features, extraClientMetadata } });
    const refused = { error_description: expect.stringMatching(/set by the operator/) };
    expect(await send(`${issuer}/reg`, 'POST', metadata)).toMatchObject(refused);

    const made = await send(`${issuer}/reg`, 'POST', {});
    const { client_id, registration_client_uri: url, registration_access_token: token } = made;
    expect(await send(url, 'PUT', { client_id, ...metadata }, token)).toMatchObject(refused);
  });

  test('may raise its own level', async () => {
    const host = await withFeatures(features);
    const { client_id } = await send(`${host.issuer}/reg`, 'POST', { min_level: 'phr' });
    const { browser } = await passwordPerson(host);
    await browser.open(
      `${host.issuer}/auth?client_id=${client_id}&response_type=code&scope=openid`,
    );
    expect(browser.controls).toContain('Add a passkey');
  });
});
