import { type Client, type Configuration, errors, type KoaContextWithOIDC } from 'oidc-provider';
import { carriesLogoutToken, withoutAddressGuard } from '../oidc/internals/outgoing-requests.js';
import { DAY, HOUR, MINUTE, SECOND } from '../runtime/clock.js';
import type { ServerSettings } from './settings/load.js';

const seconds = (milliseconds: number): number => milliseconds / SECOND;
const isPublic = (client: Client): boolean => client.clientAuthMethod === 'none';

/**
 * The provider's dispatcher refuses loopback and private addresses, which is where many apps
 * live. Only the operator registers clients here, so a logout token may go there. It follows no
 * redirect and its answer is shown to nobody. Every other request keeps the guard.
 */
const fetchForProvider: NonNullable<Configuration['fetch']> = (url, init) =>
  fetch(url, carriesLogoutToken(init) ? withoutAddressGuard(init) : init);

/** A script may use what an app without a back end needs, from that app's own origin. */
function allowsOrigin(ctx: KoaContextWithOIDC, origin: string, client: Client): boolean {
  if (origin === 'null' || !(isPublic(client) || ctx.oidc.route === 'userinfo')) return false;
  return client.redirectUris?.some((uri) => URL.parse(uri)?.origin === origin) ?? false;
}

/** Everything but keys and clients, and what the plugin adds. */
export function providerConfiguration({ lifetimes, plugin }: ServerSettings): Configuration {
  return {
    // `none` is how the account and admin pages sign people in.
    responseTypes: ['code', 'none'],
    // Many client libraries never call userinfo.
    conformIdTokenClaims: false,
    // OpenID Connect requires it, and the provider's guess breaks while the store is away.
    allowOmittingSingleRegisteredRedirectUri: false,
    rotateRefreshToken: true,
    issueRefreshToken: (_ctx, client, { scopes }) =>
      client.grantTypeAllowed('refresh_token') &&
      (scopes.has('offline_access') || client.refresh_in_session === true),
    extraClientMetadata: {
      properties: ['refresh_in_session'],
      validator(_ctx, key, value) {
        if (value === undefined || typeof value === 'boolean') return;
        throw new errors.InvalidClientMetadata(`${key} must be true or false`);
      },
    },
    pkce: { required: (_ctx, client) => isPublic(client) },
    clientBasedCORS: allowsOrigin,
    fetch: fetchForProvider,
    cookies: { long: { path: new URL(plugin.issuer).pathname.replace(/(.)\/$/, '$1') } },
    features: {
      backchannelLogout: { enabled: true },
      claimsParameter: { enabled: true },
      clientCredentials: { enabled: true },
      resourceIndicators: { enabled: false },
      introspection: {
        enabled: true,
        // An API is a client with a secret, and asks about the tokens of other clients.
        allowedPolicy: (_ctx, client, token) =>
          !isPublic(client) || token.clientId === client.clientId,
      },
      revocation: {
        enabled: true,
        allowedPolicy(_ctx, client, token) {
          if (token.clientId === client.clientId) return true;
          // Anyone can pose as a public client, so it is not told that the token exists.
          if (isPublic(client)) return false;
          throw new errors.InvalidRequest('the token was issued to another client');
        },
      },
    },
    ttl: {
      AccessToken: lifetimes.accessTokenSeconds,
      ClientCredentials: lifetimes.accessTokenSeconds,
      IdToken: lifetimes.idTokenSeconds,
      RefreshToken: seconds(lifetimes.refreshTokenDays * DAY),
      Session: seconds(lifetimes.sessionDays * DAY),
      Grant: seconds(lifetimes.grantDays * DAY),
      AuthorizationCode: seconds(MINUTE),
      Interaction: seconds(HOUR),
    },
  };
}
