import { once } from 'node:events';
import { request as forward } from 'node:http';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import * as oidc from 'openid-client';
import { pino } from 'pino';
import { afterAll, afterEach, beforeAll, expect, vi } from 'vitest';
import { coreOf } from '../../src/plugin/core-of.js';
import { loadSettings } from '../../src/server/settings/load.js';
import { startServer } from '../../src/server/start-server.js';
import { apiOf, OPERATOR_TOKEN } from '../admin/operator.js';
import { relyingParty } from '../support/relying-party.js';
import { endProcesses, SECRET, writeSettings } from '../support/server-process.js';
import { freePort } from '../support/services.js';
import { listen } from '../support/site.js';
import { ENGINE, storeUrl } from '../support/stores.js';
import { Visitor } from '../support/visitor.js';

export const DEVICE = 'urn:ietf:params:oauth:grant-type:device_code';
export const ORDERS = 'https://orders.example.com';

/** Takes requests for the issuer, and gives them to the nodes in turn. */
function balancer(ports) {
  let turn = 0;
  return listen(async (request, response) => {
    const { url: path, method, headers } = request;
    const port = ports[turn++ % ports.length];
    const outgoing = forward({ host: '127.0.0.1', port, path, method, headers, agent: false });
    const [answer] = await once(request.pipe(outgoing), 'response');
    answer.pipe(response.writeHead(answer.statusCode, answer.headers));
  });
}

/** The ready server in this process. `clients` adds to or changes a usual web app, by ID. */
export async function startApps({ clients = {}, engine = ENGINE, nodes = 1, ...settings } = {}) {
  const received = [];
  const apps = await listen((request, response) => {
    received.push(request.url);
    response.end('<body><h1>The app</h1></body>');
  });
  const metadata = Object.entries({ app: {}, ...clients }).map(([id, own]) => ({
    client_id: id,
    ...(own.token_endpoint_auth_method !== 'none' && { client_secret: `secret-of-${id}` }),
    redirect_uris: [`${apps.origin}/callback`],
    post_logout_redirect_uris: [`${apps.origin}/bye`],
    grant_types: ['authorization_code', 'refresh_token'],
    skip_consent: true,
    ...(typeof own === 'function' ? own(apps.origin) : own),
  }));
  const ports = [];
  while (ports.length < nodes) ports.push(await freePort());
  const front = nodes > 1 ? await balancer(ports) : undefined;
  const issuer = front?.origin ?? `http://localhost:${ports[0]}`;
  const logs = [];
  const logger = pino({}, { write: (line) => logs.push(JSON.parse(line)) });
  const written = {
    issuer,
    secret: SECRET,
    adminToken: OPERATOR_TOKEN,
    store: storeUrl(engine),
    limits: { perAddressPerMinute: 0 },
    clients: metadata,
    ...settings,
  };
  const servers = [];
  async function start(changed = {}) {
    await Promise.all(servers.splice(0).map((server) => server.close()));
    for (const port of ports) {
      const file = writeSettings({ ...written, ...changed, port });
      servers.push(await startServer(await loadSettings(file), logger));
    }
  }
  await start();

  const api = apiOf({ issuer }, OPERATOR_TOKEN);
  const parties = metadata.map(async (one) => [one.client_id, await relyingParty(issuer, one)]);
  const byId = Object.fromEntries(await Promise.all(parties));
  const keys = createRemoteJWKSet(new URL(`${issuer}/jwks`));
  return {
    issuer,
    origin: apps.origin,
    received,
    logs,
    app: byId.app,
    apps: byId,
    api,
    restart: start,
    get core() {
      return coreOf(servers[0].passkeys);
    },
    async must(route, json?) {
      const { status, text, body } = await api(route, json);
      expect(status, `${route}: ${text}`).toBeLessThan(300);
      return body;
    },
    /** A JWT access token's claims, checked as RFC 9068 asks of an API. */
    async verified({ access_token }, audience = ORDERS) {
      return (await jwtVerify(access_token, keys, { issuer, audience, typ: 'at+jwt' })).payload;
    },
    async post(path, fields, headers = {}) {
      const body = new URLSearchParams(fields);
      const response = await fetch(issuer + path, { method: 'POST', body, headers });
      const text = await response.text();
      return { status: response.status, headers: response.headers, body: text && JSON.parse(text) };
    },
    async close() {
      await Promise.all([...servers.map((server) => server.close()), apps.close(), front?.close()]);
      await endProcesses();
      expect(logs.filter(({ level }) => level >= 50)).toEqual([]);
    },
  };
}

/** One server for the tests around it. */
export function useApps(options = {}) {
  const site = {};
  beforeAll(async () => {
    Object.defineProperties(site, Object.getOwnPropertyDescriptors(await startApps(options)));
  });
  afterEach(() => vi.useRealTimers());
  afterAll(() => site.close());
  return site;
}

/** The tokens that an app gets in a browser that is signed in. */
export async function tokensOf({ browser }, app, parameters = {}) {
  return (await browser.tab().visit(app, parameters)).tokens();
}

/** A plain OAuth request, which has no nonce. `redeem` takes the browser at the app's address. */
export async function plainRequest({ config, callback }, parameters = {}) {
  const pkceCodeVerifier = oidc.randomPKCECodeVerifier();
  const url = oidc.buildAuthorizationUrl(config, {
    redirect_uri: callback,
    code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier),
    code_challenge_method: 'S256',
    ...parameters,
  });
  const redeem = (browser, more?) =>
    oidc.authorizationCodeGrant(config, new URL(browser.url), { pkceCodeVerifier }, more);
  return { url: url.href, redeem };
}

/** Starts the device flow. `poll` asks once, with no pause. */
export async function startDevice({ config }, parameters = {}) {
  const started = await oidc.initiateDeviceAuthorization(config, {
    scope: 'openid',
    ...parameters,
  });
  return {
    ...started,
    poll: () => oidc.genericGrantRequest(config, DEVICE, { device_code: started.device_code }),
    async enter(browser = new Visitor(), user_code = started.user_code) {
      return (await browser.open(started.verification_uri)).press('Continue', { user_code });
    },
  };
}

/** Puts someone in a group, which it makes if need be. */
export async function putInGroup(site, { path }, name, { id }) {
  await site.api(`POST ${path}/groups`, { name });
  await site.must(`PUT ${path}/groups/${encodeURIComponent(name)}/members/${id}`);
}

export const refusedWith = (promise, error) => expect(promise).rejects.toMatchObject({ error });
