import * as oidc from 'openid-client';
import { describe, expect, it } from 'vitest';
import { operatorPerson } from '../admin/operator.js';
import { passkeyPerson, wait } from '../support/people.js';
import { relyingParty } from '../support/relying-party.js';
import { DEVICE, ORDERS, plainRequest, refusedWith, tokensOf, useApps } from './scene.js';

const DAY = 24 * 3600_000;
const INTERNAL = 'https://internal.example.com';
const APIS = [
  { audience: ORDERS, scopes: ['orders:read'] },
  { audience: INTERNAL, dynamic_clients: false },
];
const READ = { resource: ORDERS, scope: 'orders:read' };

async function register(site, metadata = {}, headers = {}) {
  const body = JSON.stringify({
    client_name: 'Notes',
    redirect_uris: [`${site.origin}/callback`],
    grant_types: ['authorization_code', 'refresh_token'],
    token_endpoint_auth_method: 'none',
    ...metadata,
  });
  const init = {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json', ...headers },
  };
  const response = await fetch(`${site.issuer}/reg`, init);
  return {
    status: response.status,
    headers: response.headers,
    body: await response.json().catch(() => {}),
  };
}

async function selfMade(site, metadata?) {
  const { body } = await register(site, metadata);
  return { id: body.client_id, ...(await relyingParty(site.issuer, body)) };
}

async function allow({ browser }, client, parameters = READ) {
  const { url, redeem } = await plainRequest(client, parameters);
  return redeem(await (await browser.open(url)).press('Allow'));
}

describe('a client that registers itself', () => {
  const site = useApps({ dynamicClients: true, apis: APIS });

  it('finds the way in the metadata of RFC 8414, and gets a JWT and a refresh token', async () => {
    const metadata = await (
      await fetch(`${site.issuer}/.well-known/oauth-authorization-server`)
    ).json();
    expect(metadata).toMatchObject({
      registration_endpoint: `${site.issuer}/reg`,
      code_challenge_methods_supported: ['S256'],
    });
    const client = await selfMade(site, { scope: 'orders:read' });
    const tokens = await client.refresh(await allow(await passkeyPerson(site), client));
    expect(await site.verified(tokens)).toMatchObject({
      client_id: client.id,
      scope: 'orders:read',
    });
  });

  it('gets consent each time', async () => {
    const [person, client] = [await passkeyPerson(site), await selfMade(site)];
    await allow(person, client);
    await allow(person, client);
    const { url } = await plainRequest(client, { ...READ, prompt: 'none' });
    const browser = await person.browser.open(url);
    expect([browser.param('error'), browser.param('code')]).toEqual(['consent_required', null]);
  });

  it.each([
    [
      'https://notes.example.com/cb',
      undefined,
      /trust the site that gets access: notes\.example\.com/,
    ],
    ['https://аpple.example/cb', undefined, /xn--pple-43d\.example/],
    ['http://localhost:33418/cb', 'http://localhost:5000/cb', /on this device: localhost:5000/],
    ['cursor://an.editor/oauth', undefined, /on this device: cursor:\/\/an\.editor/],
  ])('at %s is shown by where the code goes', async (registered, used, shown) => {
    const client = await selfMade(site, {
      redirect_uris: [registered],
      client_name: '<b>Bank\u202e',
    });
    const { url } = await plainRequest(client, { ...READ, redirect_uri: used ?? registered });
    const browser = await (await passkeyPerson(site)).browser.open(url);
    expect(browser.title).toBe('<b>Bank asks for access');
    expect(browser.text).toMatch(shown);
  });

  it("gets none of the operator's settings, no other grant, and no address that we would call", async () => {
    const { status, body } = await register(site, {
      client_id: 'app',
      skip_consent: true,
      tenant: 'north',
      role_map: { north: ['x'] },
      apis: [INTERNAL],
      allowed_origins: ['https://elsewhere.example'],
      passkeys_expires_at: 9e15,
      grant_types: ['authorization_code', 'client_credentials', DEVICE],
      backchannel_logout_uri: `${site.origin}/logout`,
      sector_identifier_uri: 'https://elsewhere.example/',
      post_logout_redirect_uris: ['https://elsewhere.example/'],
      client_uri: 'https://elsewhere.example/',
    });
    expect([status, body.grant_types]).toEqual([201, ['authorization_code']]);
    const stored = await site.must(`GET /clients/${body.client_id}`);
    expect(stored.passkeys_expires_at).toBeLessThanOrEqual(Date.now() + DAY);
    expect(JSON.stringify(body)).not.toMatch(
      /"app"|skip_consent|north|internal|elsewhere|\/logout|registration_access|passkeys_/,
    );
  });

  it.each([
    [{ redirect_uris: ['http://notes.example.com/cb'] }, 'invalid_redirect_uri'],
    [{ redirect_uris: ['http://localhost.example.com/cb'] }, 'invalid_redirect_uri'],
    [{ redirect_uris: ['https://bank.example@notes.example.com/'] }, 'invalid_redirect_uri'],
    [{ redirect_uris: ['ftp://notes.example.com/'] }, 'invalid_redirect_uri'],
    [{ redirect_uris: ['javascript:alert(1)'] }, 'invalid_redirect_uri'],
    [
      { redirect_uris: Array.from({ length: 11 }, (_, n) => `https://a.example/${n}`) },
      'invalid_redirect_uri',
    ],
    [{ redirect_uris: undefined }, 'invalid_redirect_uri'],
    [{ grant_types: ['client_credentials'] }, 'invalid_client_metadata'],
    [{ token_endpoint_auth_method: 'private_key_jwt' }, 'invalid_client_metadata'],
  ])('is refused for %j', async (metadata, error) => {
    const { status, body } = await register(site, metadata);
    expect([status, body.error]).toEqual([400, error]);
    expect(body.error_description).toContain(Object.keys(metadata)[0]);
  });

  it('is trusted no more for having a secret', async () => {
    const person = await passkeyPerson(site);
    const client = await selfMade(site, { token_endpoint_auth_method: undefined });
    const { access_token } = await tokensOf(person, site.app);
    expect(await client.introspect(access_token)).toEqual({ active: false });
    await client.revoke(access_token);
    expect((await site.app.introspect(access_token)).active).toBe(true);
    const withoutPkce = oidc.buildAuthorizationUrl(client.config, {
      ...READ,
      redirect_uri: client.callback,
    });
    expect((await person.browser.open(withoutPkce)).param('error_description')).toMatch(/PKCE/);
  });

  it('cannot reach an API that is closed to it', async () => {
    const { url } = await plainRequest(await selfMade(site), { resource: INTERNAL });
    expect((await (await passkeyPerson(site)).browser.open(url)).param('error')).toBe(
      'invalid_target',
    );
  });

  it('may register from a page', async () => {
    const headers = {
      origin: 'https://notes.example.com',
      'access-control-request-headers': 'content-type',
    };
    const asked = await fetch(`${site.issuer}/reg`, { method: 'OPTIONS', headers });
    expect(asked.headers.get('access-control-allow-headers')).toBe('content-type');
    expect((await register(site, {}, headers)).headers.get('access-control-allow-origin')).toBe(
      '*',
    );
  });

  it("is listed after the operator's own, who can delete it but not change it", async () => {
    const { id } = await selfMade(site);
    await site.must('POST /clients', { client_id: 'zz', redirect_uris: [site.app.callback] });
    expect((await site.must('GET /clients')).items[0].client_id).toBe('zz');
    const changed = await site.api(`PUT /clients/${id}`, {
      redirect_uris: [site.app.callback],
      skip_consent: true,
    });
    expect([changed.status, changed.body.code]).toEqual([409, 'client-registered-itself']);
    const browser = await (await operatorPerson(site)).browser.open(`/admin/clients/${id}`);
    expect(browser.text).toMatch(/registered itself.*\/callback/);
    await site.must(`DELETE /clients/${id}`);
  });

  it('is forgotten after a day unless it is used, and then after 90 idle days', async () => {
    const [unused, used] = [await selfMade(site), await selfMade(site)];
    await allow(await passkeyPerson(site), used);
    await site.core.background.settle();
    const known = () =>
      Promise.all(
        [unused, used].map(async ({ id }) => (await site.api(`GET /clients/${id}`)).status),
      );
    expect(await known()).toEqual([200, 200]);
    wait(DAY + 1000);
    expect(await known()).toEqual([404, 200]);
    wait(90 * DAY);
    expect(await known()).toEqual([404, 404]);
  });

  it('stops working when dynamicClients is turned off, which is the default', async () => {
    const client = await selfMade(site);
    const tokens = await allow(await passkeyPerson(site), client);
    await site.restart({ dynamicClients: undefined });
    await refusedWith(client.refresh(tokens), 'invalid_client_metadata');
    expect((await register(site)).status).toBe(404);
    expect(
      await (await fetch(`${site.issuer}/.well-known/oauth-authorization-server`)).json(),
    ).not.toHaveProperty('registration_endpoint');
  });
});

describe('registration', () => {
  const site = useApps({ dynamicClients: true, nodes: 2, trustedProxies: ['127.0.0.1'] });
  const from = (address) => register(site, {}, { 'x-forwarded-for': address });

  it('is limited for each network, on all nodes together, for an hour', async () => {
    const answers = await Promise.all(Array.from({ length: 44 }, (_, n) => from(`2001:db8::${n}`)));
    const refused = answers.filter(({ status }) => status !== 201);
    expect(refused.map(({ status }) => status)).toEqual([429, 429, 429, 429]);
    expect(Number(refused[0].headers.get('retry-after'))).toBeGreaterThan(3000);
    expect((await from('203.0.113.1')).status).toBe(201);
    wait(3601_000);
    expect((await from('2001:db8::1')).status).toBe(201);
  });

  it('is limited for all together', async () => {
    const counters = site.core.store.documents('counters');
    const { version, data } = await counters.get('registrations:all');
    await counters.write(
      'registrations:all',
      version,
      { ...data, count: 999 },
      { expiresAt: data.until },
    );
    expect([(await from('203.0.113.2')).status, (await from('203.0.113.3')).status]).toEqual([
      201, 429,
    ]);
  });
});
