import { hash } from 'node:crypto';
import { decodeJwt } from 'jose';
import * as oidc from 'openid-client';
import { describe, expect, it } from 'vitest';
import { appPerson, passkeyPerson, passwordPerson, setUpApp, wait } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { ORDERS, plainRequest, refusedWith, startApps, tokensOf, useApps } from './scene.js';

const PAYROLL = 'payroll';
const MFA = 'urn:oidc-passkeys:acr:mfa';
const APIS = [
  { audience: ORDERS, scopes: ['orders:read', 'orders:write'] },
  { audience: PAYROLL, scopes: ['pay'], min_level: 'mfa' },
];
const MACHINE = {
  grant_types: ['client_credentials'],
  response_types: [],
  apis: [ORDERS, PAYROLL],
};

const site = useApps({
  apis: APIS,
  clients: {
    app: { apis: [ORDERS, PAYROLL] },
    asks: { apis: [ORDERS], skip_consent: false },
    other: {},
    machine: MACHINE,
    reader: { ...MACHINE, apis: [ORDERS], scope: 'orders:read' },
  },
});

const READ = { scope: 'openid offline_access orders:read', resource: ORDERS };
const machineToken = (id, parameters) =>
  oidc.clientCredentialsGrant(site.apps[id].config, parameters);

describe("a person's token for an API", () => {
  it.each([
    { resource: ORDERS },
    { audience: ORDERS },
    { resource: `${ORDERS}/` },
    { resource: ORDERS, audience: ORDERS },
  ])('is a JWT of ten minutes, also after a refresh: %o', async (named) => {
    const first = await tokensOf(await passkeyPerson(site), site.app, {
      scope: READ.scope,
      ...named,
    });
    const { sub, auth_time } = first.claims();
    for (const tokens of [
      first,
      await oidc.refreshTokenGrant(site.app.config, first.refresh_token, named),
    ]) {
      const { iat, exp, jti, ...claims } = await site.verified(tokens);
      const [iss, scope] = [site.issuer, 'orders:read'];
      expect(claims).toEqual({
        iss,
        sub,
        aud: ORDERS,
        client_id: 'app',
        scope,
        acr: 'phr',
        auth_time,
      });
      expect([exp - iat, tokens.expires_in, typeof jti]).toEqual([600, 600, 'string']);
    }
  });

  it('keeps what it had when the app repeats the scope of the answer', async () => {
    const person = await passkeyPerson(site);
    const { scope, refresh_token } = await tokensOf(person, site.app, {
      ...READ,
      scope: `groups ${READ.scope} pay`,
    });
    expect(scope.split(' ').sort()).toEqual(['groups', 'offline_access', 'openid', 'orders:read']);
    const again = await oidc.refreshTokenGrant(site.app.config, refresh_token, { scope });
    expect(await site.verified(again)).toMatchObject({ groups: [], scope: 'orders:read' });
    expect(again.id_token).toBeDefined();
  });

  it('comes by a pushed request too', async () => {
    const { browser } = await passkeyPerson(site);
    const { url, redeem } = await site.app.request({ scope: READ.scope, audience: ORDERS });
    const pushed = await oidc.buildAuthorizationUrlWithPAR(
      site.app.config,
      new URL(url).searchParams,
    );
    const tokens = await redeem((await browser.open(pushed)).url);
    expect((await site.verified(await site.app.refresh(tokens))).scope).toBe('orders:read');
  });

  it('is opaque when no API is named', async () => {
    const tokens = await tokensOf(await passkeyPerson(site), site.app, { scope: READ.scope });
    expect([tokens.access_token.includes('.'), tokens.expires_in]).toEqual([false, 3600]);
    expect((await site.app.introspect(tokens.access_token)).scope).not.toContain('orders');
    const [{ cause }] = (await site.must('GET /clients/app/refusals')).items;
    expect(cause).toMatch(/^orders:read was left out: its API is not named/);
  });

  it.each([
    [{ resource: ORDERS, scope: 'orders:read' }, 'orders:read'],
    [{ scope: 'orders:write' }, 'orders:write'],
    [{ resource: ORDERS }, undefined],
    [{ resource: ORDERS, scope: 'unknown', acr_values: 'phr', max_age: '600' }, undefined],
  ])('needs no openid: %o', async (parameters, scope) => {
    const { browser } = await passkeyPerson(site);
    const { url, redeem } = await plainRequest(site.app, parameters);
    const tokens = await redeem(await browser.open(url));
    const claims = await site.verified(await site.app.refresh(tokens));
    expect([tokens.id_token, claims.scope, claims.acr]).toEqual([undefined, scope, 'phr']);
    await expect(
      oidc.fetchUserInfo(site.app.config, tokens.access_token, claims.sub),
    ).rejects.toMatchObject({ status: 403 });
  });

  it.each([{}, { scope: 'unknown' }])(
    'says what to send when nothing is asked for: %o',
    async (parameters) => {
      const browser = await new Visitor().open((await plainRequest(site.app, parameters)).url);
      expect(browser.param('error')).toBe('invalid_scope');
      expect(browser.param('error_description')).toMatch(/openid.*resource/);
    },
  );

  it('needs consent for that API, even with none of its scopes', async () => {
    const { browser } = await passkeyPerson(site);
    await (await browser.visit(site.apps.asks)).press('Allow');
    await browser.visit(site.apps.asks, { audience: ORDERS, scope: 'openid any-words' });
    expect(browser.text).toContain(`Use ${ORDERS} in your name`);
    expect(browser.text).not.toMatch(/urn:|any-words/);
    await site.verified(await (await browser.press('Allow')).tokens());
  });

  it.each([
    ['app', 'https://u:secret@x.example/?key=secret', /^https:\/\/\*@x\.example\/\?\* is not/],
    ['other', ORDERS, /not in this client's apis/],
    ['asks', PAYROLL, /^payroll is not in this client's apis/],
    ['app', 'https://orders.example.com/v2', /v2 is not in the server's apis/],
  ])('is refused to %s for %s', async (id, audience, description) => {
    const browser = await new Visitor().visit(site.apps[id], { audience });
    expect(browser.param('error')).toBe('invalid_target');
    expect(browser.param('error_description')).toMatch(description);
  });

  it('cannot be had later for an API that the sign-in was not for', async () => {
    const person = await passwordPerson(site);
    for (const asked of [READ, { scope: READ.scope }]) {
      const { refresh_token } = await tokensOf(person, site.app, asked);
      await refusedWith(
        oidc.refreshTokenGrant(site.app.config, refresh_token, { audience: PAYROLL }),
        'invalid_target',
      );
    }
  });

  it('is for one API at a time, of those that the sign-in was for', async () => {
    const person = await passkeyPerson(site);
    let tokens = await tokensOf(person, site.app, {
      scope: `${READ.scope} pay`,
      resource: ORDERS,
      audience: PAYROLL,
    });
    for (const [audience, scope] of [
      [PAYROLL, 'pay'],
      [ORDERS, 'orders:read'],
    ]) {
      tokens = await oidc.refreshTokenGrant(site.app.config, tokens.refresh_token, { audience });
      expect(await site.verified(tokens, audience)).toMatchObject({ aud: audience, scope });
    }
  });

  it('is introspected with its proofs, until it is revoked or expires', async () => {
    const person = await appPerson(site);
    const [revoked, expiring] = [
      await tokensOf(person, site.app, READ),
      await tokensOf(await passkeyPerson(site), site.app, READ),
    ];
    const { machine } = site.apps;
    expect(await machine.introspect(revoked.access_token)).toMatchObject({
      active: true,
      aud: ORDERS,
      scope: 'orders:read',
      acr: MFA,
    });
    expect((await machine.introspect(revoked.refresh_token)).scope).not.toContain('urn:');
    await site.app.revoke(revoked.access_token);
    expect(await machine.introspect(revoked.access_token)).toEqual({ active: false });
    wait(601_000);
    expect(await machine.introspect(expiring.access_token)).toEqual({ active: false });
  });

  it('counts only as it was signed, and its jti is no token', async () => {
    const { access_token, id_token } = await tokensOf(await passkeyPerson(site), site.app, READ);
    const [header, , signature] = access_token.split('.');
    const claims = decodeJwt(access_token);
    const payload = Buffer.from(JSON.stringify({ ...claims, scope: 'orders:write' })).toString(
      'base64url',
    );
    for (const token of [
      `${header}.${payload}.${signature}`,
      claims.jti,
      hash('sha256', access_token, 'base64url'),
      id_token,
    ]) {
      expect(await site.app.introspect(token)).toEqual({ active: false });
      await expect(oidc.fetchUserInfo(site.app.config, token, claims.sub)).rejects.toMatchObject({
        status: 401,
      });
    }
  });
});

describe("an API's min_level", () => {
  const PAY = { scope: 'openid offline_access pay', audience: PAYROLL };

  it('causes a step-up for that API alone', async () => {
    const person = await passwordPerson(site);
    expect((await site.verified(await tokensOf(person, site.app, READ))).acr).toMatch(/single/);
    const silent = await person.browser.visit(site.app, { ...PAY, prompt: 'none' });
    expect(silent.param('error')).toBe('login_required');
    await setUpApp(person, await person.browser.visit(site.app, PAY));
    expect((await site.verified(await person.browser.tokens(), PAYROLL)).acr).toBe(MFA);
  });

  it('once raised, ends the tokens of weaker sign-ins', async () => {
    const own = await startApps({ apis: APIS, clients: { app: { apis: [ORDERS] } } });
    const [weak, strong] = [
      await tokensOf(await passwordPerson(own), own.app, READ),
      await tokensOf(await passkeyPerson(own), own.app, READ),
    ];
    await own.restart({ apis: [{ ...APIS[0], min_level: 'phr' }] });
    expect(await own.app.introspect(weak.access_token)).toEqual({ active: false });
    await refusedWith(own.app.refresh(weak), 'invalid_grant');
    await own.verified(await own.app.refresh(strong));
    await own.close();
  });
});

describe("a machine's token", () => {
  it.each(['resource', 'audience'])('is a JWT by %s, and tells of no sign-in', async (name) => {
    const tokens = await machineToken('machine', { [name]: ORDERS, scope: 'orders:write pay' });
    const { iat, exp, jti: _, ...claims } = await site.verified(tokens);
    expect(claims).toEqual({
      iss: site.issuer,
      sub: 'machine',
      client_id: 'machine',
      aud: ORDERS,
      scope: 'orders:write',
    });
    expect(exp - iat).toBe(600);
    expect(await site.app.introspect(tokens.access_token)).toMatchObject({
      active: true,
      aud: ORDERS,
    });
  });

  it('is for the one API whose scopes it asks for', async () => {
    await site.verified(await machineToken('machine', { scope: 'orders:read' }));
  });

  it("has only the scopes in the client's own list, if it has one", async () => {
    const tokens = await machineToken('reader', {
      audience: ORDERS,
      scope: 'orders:read orders:write',
    });
    expect((await site.verified(tokens)).scope).toBe('orders:read');
  });

  it('is refused for an API that the client does not list, and is opaque for none', async () => {
    await refusedWith(machineToken('reader', { audience: PAYROLL }), 'invalid_target');
    expect((await machineToken('reader', {})).access_token).not.toContain('.');
  });
});

describe('without apis', () => {
  const plain = useApps({
    clients: { app: { grant_types: ['authorization_code', 'client_credentials'] } },
  });

  it('resource and audience are ignored', async () => {
    const named = { resource: ORDERS, audience: 'anything' };
    const person = await tokensOf(await passkeyPerson(plain), plain.app, named);
    const machine = await oidc.clientCredentialsGrant(plain.app.config, named);
    expect(person.access_token + machine.access_token).not.toContain('.');
  });
});
