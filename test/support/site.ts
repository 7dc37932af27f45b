import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import Provider from 'oidc-provider';
import { createPasskeys, openStore } from '../../src/index.js';
import { coreOf } from '../../src/plugin/core-of.js';
import { relyingParty } from './relying-party.js';
import { ENGINE, storeUrl } from './stores.js';

export const SECRET = 'a-secret-for-tests-of-more-than-32-characters';

const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const JWKS = { keys: [privateKey.export({ format: 'jwk' })] };

const HOUR = 3600;
const FORTNIGHT = 14 * 24 * HOUR;

/** What the provider would otherwise print a notice about. */
export const QUIET = {
  jwks: JWKS,
  clientBasedCORS: () => false,
  ttl: {
    AccessToken: HOUR,
    IdToken: HOUR,
    Interaction: HOUR,
    Grant: FORTNIGHT,
    RefreshToken: FORTNIGHT,
    Session: FORTNIGHT,
  },
};

/** A server on a free loopback port, whose handler can be set once the port is known. */
export async function listen(handler?) {
  const server = createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    server,
    origin: `http://localhost:${server.address().port}`,
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}

/**
 * A real provider with the plugin, and its apps on another origin.
 * `clients` adds to or changes the apps, `provider` the provider's configuration, and the rest goes
 * to `createPasskeys`.
 */
export async function startSite({
  engine = ENGINE,
  url = storeUrl(engine),
  clients = {},
  provider: extra = {},
  ...options
} = {}) {
  const logouts = [];
  const apps = await listen(async (request, response) => {
    if (request.url.endsWith('/logout'))
      logouts.push(new URLSearchParams(await text(request)).get('logout_token'));
    response.setHeader('content-type', 'text/html');
    response.end('<!doctype html><title>The app</title><h1>The app</h1>');
  });
  const metadata = Object.entries({ app: {}, ...clients }).map(([id, own]) => ({
    client_id: id,
    client_secret: `secret-of-${id}`,
    redirect_uris: [`${apps.origin}/${id}/callback`],
    post_logout_redirect_uris: [`${apps.origin}/${id}/bye`],
    backchannel_logout_uri: `${apps.origin}/${id}/logout`,
    backchannel_logout_session_required: true,
    grant_types: ['authorization_code', 'refresh_token'],
    skip_consent: true,
    ...own,
  }));

  const host = await listen();
  const issuer = host.origin;
  const logs = [];
  const log = (level) => (fields, message) => logs.push({ level, message, ...fields });
  const store = await openStore(url);
  const passkeys = await createPasskeys({
    issuer,
    store,
    secrets: [SECRET],
    limits: { perAddressPerMinute: 0 },
    logger: { info: log('info'), warn: log('warn'), error: log('error') },
    ...options,
  });
  const allowed = { enabled: true, allowedPolicy: () => true };
  const provider = new Provider(
    issuer,
    passkeys.configure({
      ...QUIET,
      clients: metadata,
      rotateRefreshToken: true,
      // The provider's own dispatcher keeps it from calling the apps, which are on loopback.
      fetch: (address, init) => fetch(address, { ...init, dispatcher: undefined }),
      ...extra,
      features: {
        introspection: allowed,
        revocation: allowed,
        backchannelLogout: { enabled: true },
        ...extra.features,
      },
    }),
  );
  passkeys.mount(provider);
  provider.on('server_error', (_ctx, error) => logs.push({ level: 'error', error: error.stack }));
  host.server.on('request', provider.callback());

  const parties = await Promise.all(
    metadata.map(async (client) => [client.client_id, await relyingParty(issuer, client)]),
  );
  const byId = Object.fromEntries(parties);
  return {
    issuer,
    provider,
    passkeys,
    store,
    core: coreOf(passkeys),
    app: byId.app,
    apps: byId,
    /** The back-channel logout tokens that the apps have received. */
    logouts,
    logs,
    async close() {
      await passkeys.close();
      await Promise.all([host.close(), apps.close()]);
    },
  };
}
