import { hash } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { decodeJwt, generateKeyPair } from 'jose';
import * as oidc from 'openid-client';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { randomToken } from '../../src/secrets/tokens.js';
import { passkeyPerson } from '../support/people.js';
import { relyingParty } from '../support/relying-party.js';
import {
  endProcesses,
  SECRET,
  type ServerProcess,
  startServerProcess,
} from '../support/server-process.js';
import { freePort } from '../support/services.js';
import { Visitor } from '../support/visitor.js';
import { APP, APP_ORIGIN, received, tokensFor } from './app.js';

const API = { client_id: 'api', client_secret: 'the-api', grant_types: ['client_credentials'] };
const SPA = {
  client_id: 'spa',
  token_endpoint_auth_method: 'none',
  redirect_uris: APP.redirect_uris,
  skip_consent: true,
};

let server: ServerProcess;
let app: Awaited<ReturnType<typeof relyingParty>>;
let metrics: string;

beforeAll(async () => {
  const metricsPort = await freePort();
  const clients = [
    {
      ...APP,
      backchannel_logout_uri: `${APP_ORIGIN}/logout`,
    },
    {
      client_id: 'keyed',
      grant_types: ['client_credentials'],
      token_endpoint_auth_method: 'private_key_jwt',
      jwks_uri: `${APP_ORIGIN}/jwks`,
    },
    API,
    SPA,
  ];
  const settings = {
    clients,
    metrics: { port: metricsPort },
    log: { level: 'debug' },
    lifetimes: { refreshReuseSeconds: 0 },
  };
  server = await startServerProcess(settings);
  app = await relyingParty(server.issuer, APP);
  metrics = `http://127.0.0.1:${metricsPort}/metrics`;
});
afterAll(endProcesses);

const signIn = async (party = app) => tokensFor(await passkeyPerson(server), party);

function discover({ client_id, client_secret }, authentication?: oidc.ClientAuth) {
  const options = { execute: [oidc.allowInsecureRequests] };
  return oidc.discovery(new URL(server.issuer), client_id, client_secret, authentication, options);
}

/** Unlike `fetch`, this sends any Host and any request line. */
async function send(path: string, { body, ...options }: { body?: string } & object = {}) {
  const outgoing = request({
    host: '127.0.0.1',
    port: server.port,
    path,
    agent: false,
    ...options,
  });
  const [response] = await once(outgoing.end(body), 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

async function logOf({ headers }) {
  await server.waitFor(new RegExp(`${headers['x-request-id']}.*"request"}\n`));
  return server.logs().findLast(({ requestId }) => requestId === headers['x-request-id']);
}

describe('an app', () => {
  it('signs people in, and finds their claims in the ID token and at userinfo', async () => {
    const robin = await passkeyPerson(server);
    const tokens = await tokensFor(robin, app, { scope: 'openid profile' });
    expect(tokens.claims()).toMatchObject({ acr: 'phr', preferred_username: robin.login });
    expect(await app.userinfo(tokens)).toMatchObject({ preferred_username: robin.login });
  });

  it('gets a new refresh token for each that it uses, and with no window cannot use one twice', async () => {
    const first = await signIn();
    expect((await app.refresh(first)).refresh_token).not.toBe(first.refresh_token);
    await expect(app.refresh(first)).rejects.toMatchObject({
      error: 'invalid_grant',
    });
  });

  it('may post its authorization request', async () => {
    const { browser } = await passkeyPerson(server);
    const { url, redeem } = await app.request({ prompt: 'none' });
    await browser.post(`${server.issuer}/auth`, new URL(url).searchParams);
    expect((await redeem(browser.url)).claims().acr).toBe('phr');
  });

  it('must use PKCE if it has no secret', async () => {
    const spa = await relyingParty(server.issuer, SPA);
    const parameters = { scope: 'openid', redirect_uri: spa.callback };
    const refused = await new Visitor().open(oidc.buildAuthorizationUrl(spa.config, parameters));
    expect(refused.param('error_description')).toMatch(/PKCE/);
    expect((await signIn(spa)).claims().aud).toBe('spa');
  });

  it('has its tokens read by an API but not by a public client, and revoked only by itself', async () => {
    const api = await discover(API);
    const spa = await discover(SPA, oidc.None());
    const { access_token: token } = await signIn();
    await oidc.tokenRevocation(spa, token);
    await expect(oidc.tokenRevocation(api, token)).rejects.toMatchObject({ status: 400 });
    expect(await oidc.tokenIntrospection(spa, token)).toEqual({ active: false });
    expect(await oidc.tokenIntrospection(api, token)).toMatchObject({ active: true, acr: 'phr' });
    await app.revoke(token);
    expect(await oidc.tokenIntrospection(api, token)).toEqual({ active: false });
  });

  it.each([
    ['Basic', oidc.ClientSecretBasic],
    ['the body', oidc.ClientSecretPost],
  ])('gets a token of its own, with its secret in %s', async (_, method) => {
    const api = await discover(API, method(API.client_secret));
    expect((await oidc.clientCredentialsGrant(api)).expires_in).toBe(3600);
  });

  it('calls the token endpoint from a script only at its own origin', async () => {
    const from = async (origin) => {
      const body = new URLSearchParams({ client_id: 'spa', grant_type: 'authorization_code' });
      const answer = await fetch(`${server.issuer}/token`, {
        method: 'POST',
        headers: { origin },
        body,
      });
      return answer.headers.get('access-control-allow-origin');
    };
    expect(await from(APP_ORIGIN)).toBe(APP_ORIGIN);
    expect(await from('https://other.example')).toBeNull();
  });

  it('on loopback is told of a sign-out, which also ends its refresh token', async () => {
    const robin = await passkeyPerson(server);
    const tokens = await tokensFor(robin, app);
    await robin.browser.open(
      oidc.buildEndSessionUrl(app.config, { id_token_hint: tokens.id_token }),
    );

    const { body } = received.findLast(({ path }) => path === '/logout');
    expect(decodeJwt(new URLSearchParams(body).get('logout_token')).sub).toBe(tokens.claims().sub);
    await expect(app.refresh(tokens)).rejects.toMatchObject({
      error: 'invalid_grant',
    });
  });

  it('on loopback is sent no other request', async () => {
    const { privateKey } = await generateKeyPair('ES256');
    const keyed = await discover({ client_id: 'keyed' }, oidc.PrivateKeyJwt(privateKey));
    await expect(oidc.clientCredentialsGrant(keyed)).rejects.toThrow();
    expect(received.map(({ path }) => path)).not.toContain('/jwks');
  });
});

describe('over HTTP', () => {
  it('the top leads to the account page, and both probes pass', async () => {
    expect((await send('/')).headers.location).toBe(`${server.issuer}/account`);
    expect([(await send('/healthz')).status, (await send('/readyz')).status]).toEqual([200, 200]);
  });

  it('no header and no request line changes the links', async () => {
    const path = '/.well-known/openid-configuration';
    const other = 'other.example';
    const headers = { host: other, 'x-forwarded-host': other, 'x-forwarded-proto': 'https' };
    const { body } = await send(path, { headers });
    expect(JSON.parse(body).token_endpoint).toBe(`${server.issuer}/token`);
    expect((await send(`http://${other}${path}`)).status).toBe(400);
  });

  it('a session cookie counts only with its own signature', async () => {
    const { browser } = await passkeyPerson(server);
    const cookie = await browser.jar.getCookieString(server.issuer);
    const statusWith = async (cookie) => (await send('/account', { headers: { cookie } })).status;
    expect(await statusWith(cookie)).toBe(200);
    expect(await statusWith(cookie.replace(/(?<=_session\.sig=).{6}/, 'forged'))).toBe(303);
  });

  it('X-Forwarded-For is not believed unless a proxy is trusted', async () => {
    const answer = await send('/jwks', { headers: { 'x-forwarded-for': '203.0.113.9' } });
    expect((await logOf(answer)).address).toBe('127.0.0.1');
  });

  it("the provider's own page may run its one script, and not be framed", async () => {
    const { url } = await app.request({ prompt: 'none', response_mode: 'form_post' });
    const { headers, body } = await send(url.slice(server.issuer.length));
    const [, script] = /<script>(.*?)<\/script>/s.exec(body);
    const policy = headers['content-security-policy'];
    expect(policy).toContain(`'sha256-${hash('sha256', script, 'base64')}'`);
    expect(policy).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
    expect(policy).not.toMatch(/unsafe|form-action/);
  });

  const TYPE = { 'content-type': 'application/x-www-form-urlencoded', connection: 'keep-alive' };
  const body = 'a'.repeat(128 * 1024 + 1);

  it.each([
    '/token',
    '/me',
    '/healthz',
    '/sign-in/x',
    '/account',
    '/admin/api/tenants',
    '/nowhere',
  ])('a body over 128 kB gets 413 at %s', async (path) => {
    expect((await send(path, { method: 'POST', headers: TYPE, body })).status).toBe(413);
  });

  it('so does one that does not tell its length', async () => {
    const chunked = { method: 'POST', headers: { ...TYPE, 'transfer-encoding': 'chunked' } };
    for (const path of ['/token', '/auth', '/sign-in/x']) {
      expect((await send(path, { ...chunked, body })).status).toBe(413);
    }
    expect((await send('/token', { ...chunked, body: 'a=b' })).status).toBe(400);
  });
});

describe('the operator', () => {
  it('finds each request in the log by its ID', async () => {
    const line = await logOf(await send('/jwks?a=b'));
    expect(line).toMatchObject({ level: 'info', method: 'GET', path: '/jwks', status: 200 });
  });

  it('finds no secret there', async () => {
    const { passkey, codes } = await passkeyPerson(server);
    const browser = await new Visitor().visit(app);
    const interaction = browser.url.split('/').at(-1);
    const tokens = await (await browser.ceremony('Sign in with a passkey', passkey)).tokens();
    const token = randomToken();
    const paths = [
      '/passkeys/link/',
      '/passkeys/invitation/',
      '/Passkeys//lnk/',
      '/me?access_token=',
    ];
    for (const path of paths) await logOf(await send(path + token));

    const cookies = await browser.jar.getCookies(server.issuer);
    const secrets = [
      ...[interaction, browser.param('code'), ...codes, ...cookies.map(({ value }) => value)],
      ...[tokens.access_token, tokens.refresh_token, tokens.id_token],
      ...[token, SECRET, APP.client_secret],
    ];
    expect(server.output()).toMatch(/"\/sign-in\/\*".*"\/auth\/\*".*"\/passkeys\/link\/\*"/s);
    expect(secrets.filter((secret) => server.output().includes(secret))).toEqual([]);
  });

  it('reads metrics on their own port, with no label that a visitor chose', async () => {
    await signIn();
    expect((await send('/metrics')).status).toBe(404);
    const page = await (await fetch(metrics)).text();
    expect(page).toMatch(/^oidc_passkeys_sign_ins_total\{level="phr"\} [1-9]/m);
    expect(page).toMatch(
      /^oidc_passkeys_request_duration_seconds_count\{route="other",status="404"/m,
    );
    expect(page).not.toContain('route="metrics"');
  });

  it('sees nothing but JSON, and no error', async () => {
    const { status, stdout, stderr } = await server.stop();
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    const levels = stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line).level);
    expect(levels).not.toContain('error');
  });
});
