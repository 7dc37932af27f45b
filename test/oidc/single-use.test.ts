import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { CompactSign, exportJWK, generateKeyPair } from 'jose';
import { errors } from 'oidc-provider';
import * as oidc from 'openid-client';
import { describe, expect, test } from 'vitest';
import { hostAdapter } from '../hosts/host.js';
import { startNodes } from '../support/nodes.js';
import { passkeyPerson } from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { QUIET } from '../support/site.js';
import { ENGINES } from '../support/stores.js';

const DEVICE = 'urn:ietf:params:oauth:grant-type:device_code';
const SHARED = 'a-secret-that-is-long-enough-for-hs256';
const { privateKey, publicKey } = await generateKeyPair('ES256');
const jwk = await exportJWK(publicKey);

const machine = (client_id, token_endpoint_auth_method, rest) => ({
  client_id,
  token_endpoint_auth_method,
  grant_types: ['client_credentials'],
  response_types: [],
  redirect_uris: [],
  ...rest,
});
const clients = [
  machine('private_key_jwt', 'private_key_jwt', { jwks: { keys: [jwk] } }),
  machine('client_secret_jwt', 'client_secret_jwt', { client_secret: SHARED }),
  machine('plain', 'client_secret_post', { client_secret: SHARED }),
  machine('television', 'none', { grant_types: [DEVICE] }),
];
const provider = {
  rotateRefreshToken: true,
  ttl: { ...QUIET.ttl, ClientCredentials: 600, DeviceCode: 600 },
  features: {
    clientCredentials: { enabled: true },
    dPoP: { enabled: true },
    registration: { enabled: true },
    registrationManagement: { enabled: true, rotateRegistrationAccessToken: true },
    deviceFlow: {
      enabled: true,
      userCodeInputSource: (ctx, form, _out, error) => {
        ctx.body = `<h1>${error?.name}</h1>${form}`;
      },
      successSource: (ctx) => {
        ctx.body = '<h1>Connected</h1>';
      },
    },
  },
};

const now = () => Math.floor(Date.now() / 1000);
const signed = (json, header, key) =>
  new CompactSign(Buffer.from(json)).setProtectedHeader(header).sign(key);

/** `exp` is JSON text, so that it can be a number that JavaScript would not write. */
async function assertion({ issuer }, id, { exp = `${now() + 60}`, jti = randomUUID() } = {}) {
  const claims = JSON.stringify({ iss: id, sub: id, aud: issuer, jti });
  const [alg, key] =
    id === 'private_key_jwt' ? ['ES256', privateKey] : ['HS256', Buffer.from(SHARED)];
  return {
    client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
    client_assertion: await signed(`{"exp":${exp},${claims.slice(1)}`, { alg }, key),
  };
}

async function outcomeOf(answering) {
  const response = await answering;
  return response.ok ? 'ok' : `${response.status} ${(await response.json()).error}`;
}

function token({ issuer }, fields, headers = {}) {
  const body = new URLSearchParams({ grant_type: 'client_credentials', ...fields });
  return outcomeOf(fetch(`${issuer}/token`, { method: 'POST', body, headers }));
}

/** Connections are opened beforehand, or the first request would be over before the second came. */
async function atOnce(site, requests) {
  await Promise.all(requests.map(async () => (await fetch(`${site.issuer}/jwks`)).text()));
  return (await Promise.all(requests.map((request) => request()))).sort();
}
const tenAtOnce = (site, request) => atOnce(site, Array(10).fill(request));
const oneAndNine = (refusal) => [...Array(9).fill(refusal), 'ok'];

describe.each(ENGINES)('copies that reach two nodes at once, on %s', (engine) => {
  const start = () => startNodes({ engine, count: 2, clients, provider });

  test.each(['private_key_jwt', 'client_secret_jwt'])('of a %s give one token', async (id) => {
    const site = await start();
    for (let round = 0; round < 3; round++) {
      const fields = await assertion(site, id);
      const outcomes = await tenAtOnce(site, () => token(site, fields));
      expect(outcomes).toEqual(oneAndNine('401 invalid_client'));
    }
  });

  test('give one token whatever date or ID the assertion has, and none afterwards', async () => {
    const site = await start();
    const dates = [`${now() + 60}.5`, `${now() - 5}`, '253402300800', '1e18', '1e308', '1e999'];
    for (const claims of [...dates.map((exp) => ({ exp })), { jti: '\0$'.repeat(2500) }]) {
      const fields = await assertion(site, 'private_key_jwt', claims);
      const outcomes = await tenAtOnce(site, () => token(site, fields));
      expect(outcomes, claims.exp).toEqual(oneAndNine('401 invalid_client'));
      expect(await token(site, fields)).toBe('401 invalid_client');
    }
    for (const exp of ['-1e999', '1', '"soon"', '[1e18]', 'null']) {
      const fields = await assertion(site, 'private_key_jwt', { exp });
      expect(await token(site, fields), exp).toBe('401 invalid_client');
    }
  });

  test('are no copies when two clients choose the same ID', async () => {
    const site = await start();
    for (const id of ['private_key_jwt', 'client_secret_jwt']) {
      expect(await token(site, await assertion(site, id, { jti: 'same' }))).toBe('ok');
    }
  });

  test('of a DPoP proof give one token', async () => {
    const site = await start();
    const fields = { client_id: 'plain', client_secret: SHARED };
    for (let round = 0; round < 3; round++) {
      const claims = { htm: 'POST', htu: `${site.issuer}/token`, iat: now(), jti: randomUUID() };
      const header = { alg: 'ES256', typ: 'dpop+jwt', jwk };
      const dpop = await signed(JSON.stringify(claims), header, privateKey);
      const outcomes = await tenAtOnce(site, () => token(site, fields, { dpop }));
      expect(outcomes).toEqual(oneAndNine('400 invalid_grant'));
    }
  });

  test('of a rotating registration token give one successor', async () => {
    const site = await start();
    const send = (url, method, json, headers) =>
      fetch(url, {
        method,
        body: JSON.stringify(json),
        headers: { 'content-type': 'application/json', ...headers },
      });
    const redirect_uris = ['https://app.example/back'];
    const made = await (await send(`${site.issuer}/reg`, 'POST', { redirect_uris })).json();
    const { client_id, registration_client_uri: uri, registration_access_token: bearer } = made;
    const headers = { authorization: `Bearer ${bearer}` };
    const update = () => outcomeOf(send(uri, 'PUT', { client_id, redirect_uris }, headers));
    expect(await tenAtOnce(site, update)).toEqual(oneAndNine('401 invalid_token'));
  });

  test("of a device's user code connect one person", async () => {
    const site = await start();
    const body = new URLSearchParams({ client_id: 'television', scope: 'openid' });
    const device = await fetch(`${site.issuer}/device/auth`, { method: 'POST', body });
    const { user_code } = await device.json();
    const confirmations = [];
    while (confirmations.length < 4) {
      const { browser } = await passkeyPerson(site);
      const form = (await browser.open(`${site.issuer}/device`)).page.querySelector('form');
      const fields = { ...browser.fieldsOf(form), user_code, confirm: 'yes' };
      confirmations.push(async () => (await browser.post('/device', fields)).title);
    }
    const titles = await atOnce(site, confirmations);
    expect(titles.filter((title) => title === 'AlreadyUsedError')).toHaveLength(3);
  });
});

/** A host's adapter whose database is far enough away for every copy to read before one writes. */
function distantAdapter(consume = (_id, update) => update()) {
  return class extends hostAdapter() {
    async consume(id) {
      await setTimeout(200);
      await consume(id, () => super.consume(id));
    }
  };
}

const granted = (answering) => answering.then(() => 'ok').catch(({ error }) => error);
const signedIn = async (site) => (await passkeyPerson(site)).browser.visit(site.app, OFFLINE);

describe.each(ENGINES)('codes that reach two nodes at once, on %s', (engine) => {
  describe.each([
    ['the store', () => ({})],
    ["a host's adapter", () => ({ adapter: distantAdapter() })],
  ])('kept in %s', (_, keeping) => {
    const start = () =>
      startNodes({ engine, count: 2, clients, provider: { ...provider, ...keeping() } });

    test('an authorization code gives one token', async () => {
      const site = await start();
      const browser = await signedIn(site);
      const outcomes = await tenAtOnce(site, () => granted(browser.tokens()));
      expect(outcomes).toEqual(oneAndNine('invalid_grant'));
    });

    test('a rotating refresh token has one successor', async () => {
      const site = await start();
      const tokens = await (await signedIn(site)).tokens();
      const successors = new Set();
      await tenAtOnce(site, () =>
        granted(site.app.refresh(tokens).then((next) => successors.add(next.refresh_token))),
      );
      expect(successors.size).toBe(1);
    });

    test('a device code gives one token', async () => {
      const site = await start();
      const body = new URLSearchParams({ client_id: 'television', scope: 'openid' });
      const device = await fetch(`${site.issuer}/device/auth`, { method: 'POST', body });
      const { user_code, device_code } = await device.json();
      const { browser } = await passkeyPerson(site);
      const form = (await browser.open(`${site.issuer}/device`)).page.querySelector('form');
      await browser.post('/device', { ...browser.fieldsOf(form), user_code, confirm: 'yes' });
      if (browser.title !== 'Connected') await browser.press('Allow');
      const fields = { grant_type: DEVICE, client_id: 'television', device_code };
      const outcomes = await tenAtOnce(site, () => token(site, fields));
      expect(outcomes).toEqual(oneAndNine('400 invalid_grant'));
    });

    test('a pushed request gives one code', async () => {
      const site = await start();
      const browsers = [];
      while (browsers.length < 4) {
        browsers.push(await (await passkeyPerson(site)).browser.visit(site.app));
      }
      const { searchParams } = new URL((await site.app.request()).url);
      const { href } = await oidc.buildAuthorizationUrlWithPAR(site.app.config, searchParams);
      const opening = browsers.map((browser) => async () => (await browser.open(href)).url);
      const ends = await atOnce(site, opening);
      expect(ends.filter((url) => new URL(url).searchParams.has('code'))).toHaveLength(1);
    });
  });
});

describe("a host's adapter", () => {
  const start = (consume) =>
    startNodes({ count: 2, provider: { ...provider, adapter: distantAdapter(consume) } });

  test('that picks a winner itself still has one', async () => {
    const arrivals = [];
    const site = await start(async (_id, update) => {
      const place = arrivals.push(true);
      if (place !== 2) throw new errors.InvalidGrant('already used');
      await update();
    });
    const browser = await signedIn(site);
    const outcomes = await tenAtOnce(site, () => granted(browser.tokens()));
    expect(outcomes).toEqual(oneAndNine('invalid_grant'));
  });

  test('that marks nothing as consumed can repeat a refresh, but not a code', async () => {
    const site = await start(async () => {});
    const browser = await signedIn(site);
    const tokens = await browser.tokens();
    expect(await granted(site.app.refresh(tokens))).toBe('ok');
    expect(await granted(site.app.refresh(tokens))).toBe('ok');
    expect(await granted(browser.tokens())).toBe('invalid_grant');
  });
});
