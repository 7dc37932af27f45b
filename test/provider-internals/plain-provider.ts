import { createHash, generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { decodeJwt } from 'jose';
import Provider, { interactionPolicy } from 'oidc-provider';
import { onTestFinished } from 'vitest';
import { Visitor } from '../support/visitor.js';

const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const VERIFIER = 'v'.repeat(43);
const CREDENTIALS = { client_id: 'app', client_secret: 'secret' };
const LIVES = ['AccessToken', 'Grant', 'IdToken', 'Interaction', 'RefreshToken', 'Session'];

export const OFFLINE = { scope: 'openid offline_access', prompt: 'consent' };

/** A server on a port of its own, until the test ends. */
export async function listening(handler?) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { server, origin: `http://127.0.0.1:${server.address().port}` };
}

/** Keeps JSON, as a database would, so that nothing survives by being the same object. */
function jsonAdapter() {
  const rows = new Map<string, string>();
  const all = () => [...rows].map(([id, text]) => [id, JSON.parse(text)]);
  return {
    rows,
    upsert: async (id, payload) => void rows.set(id, JSON.stringify(payload)),
    find: async (id) => rows.has(id) && JSON.parse(rows.get(id)),
    findByUid: async (uid) => all().find(([, row]) => row.uid === uid)?.[1],
    findByUserCode: async (code) => all().find(([, row]) => row.userCode === code)?.[1],
    consume: async () => {},
    destroy: async (id) => void rows.delete(id),
    async revokeByGrantId(grantId) {
      for (const [id, row] of all()) if (row.grantId === grantId) rows.delete(id);
    },
  };
}

/** The provider's own policy, with a last check that calls `look` once someone is signed in. */
export function checking(look) {
  const policy = interactionPolicy.base();
  const check = new interactionPolicy.Check('look', 'looks', async (ctx) => {
    if (ctx.oidc.session.accountId) await look(ctx);
    return false;
  });
  policy.get('login').checks.add(check);
  return { interactions: { policy } };
}

async function grantAll({ oidc: { provider, session, client } }) {
  const grant = new provider.Grant({ accountId: session.accountId, clientId: client.clientId });
  grant.addOIDCScope('openid offline_access');
  await grant.save();
  return grant;
}

/** oidc-provider without the plugin, with one app and one browser. `serve` may mount it. */
export async function plainProvider(
  { client, features, ...configuration } = {},
  { path = '', serve = (provider) => provider.callback() } = {},
) {
  const { server, origin } = await listening();
  const issuer = origin + path;
  const redirect_uri = `${origin}/callback`;
  const adapters = {};
  const provider = new Provider(issuer, {
    adapter: (kind) => {
      adapters[kind] ??= jsonAdapter();
      return adapters[kind];
    },
    jwks: { keys: [privateKey.export({ format: 'jwk' })] },
    cookies: { keys: ['key'] },
    clientDefaults: { id_token_signed_response_alg: 'ES256' },
    clients: [
      {
        ...CREDENTIALS,
        token_endpoint_auth_method: 'client_secret_post',
        redirect_uris: [redirect_uri],
        grant_types: ['authorization_code', 'refresh_token'],
        ...client,
      },
    ],
    claims: { openid: ['sub', 'acr', 'amr', 'auth_time'], email: ['email'] },
    acrValues: ['low', 'high'],
    findAccount: (_ctx, sub) => ({ accountId: sub, claims: () => ({ sub }) }),
    loadExistingGrant: grantAll,
    renderError: (ctx, out) => void Object.assign(ctx, { body: out }),
    ttl: Object.fromEntries(LIVES.map((kind) => [kind, 600])),
    features: {
      devInteractions: { enabled: false },
      claimsParameter: { enabled: true },
      ...features,
    },
    ...configuration,
  });
  let page: (ctx) => Promise<unknown>;
  provider.use(async (ctx, next) => {
    if (!ctx.path.endsWith('/page')) return next().then(() => op.after(ctx));
    await page(ctx);
    ctx.status = 204;
  });
  server.on('request', serve(provider));
  const browser = new Visitor();

  const op = {
    provider,
    origin,
    adapters,
    browser,
    /** Called when the provider has answered a request. */
    after(_ctx) {},
    /** Runs `handler` on a route that is not the provider's, and gives back its result. */
    async onPage(handler, at = browser.url) {
      let result: Promise<unknown>;
      page = (ctx) => {
        result = Promise.resolve(ctx).then(handler);
        return result.catch(() => {});
      };
      await browser.fetch(`${at.split('?')[0]}/page`);
      return result;
    },
    authorize(parameters = {}, endpoint = '/auth') {
      const query = new URLSearchParams({
        client_id: 'app',
        redirect_uri,
        response_type: 'code',
        scope: 'openid',
        code_challenge: createHash('sha256').update(VERIFIER).digest('base64url'),
        code_challenge_method: 'S256',
        ...parameters,
      });
      return browser.open(`${issuer}${endpoint}?${query}`);
    },
    interaction: (at?) => op.onPage(({ req, res }) => provider.interactionDetails(req, res), at),
    async finish(login = {}) {
      const result = { login: { accountId: 'ada', ...login }, consent: {} };
      return browser.open(await op.onPage((c) => provider.interactionResult(c.req, c.res, result)));
    },
    async signIn(parameters?, login?) {
      await op.authorize(parameters);
      return op.finish(login);
    },
    async post(endpoint, fields) {
      const body = new URLSearchParams({ ...CREDENTIALS, ...fields });
      return (await fetch(issuer + endpoint, { method: 'POST', body })).json();
    },
    tokens: () =>
      op.post('/token', {
        grant_type: 'authorization_code',
        code: browser.param('code'),
        code_verifier: VERIFIER,
        redirect_uri,
      }),
    refresh: ({ refresh_token }) =>
      op.post('/token', { grant_type: 'refresh_token', refresh_token }),
    idToken: async () => decodeJwt((await op.tokens()).id_token),
    stored: (kind) => [...(adapters[kind]?.rows.values() ?? [])].map((text) => JSON.parse(text)),
    session: () => provider.Session.find(op.stored('Session')[0].jti),
  };
  return op;
}
