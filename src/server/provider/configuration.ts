import { type Configuration, errors } from 'oidc-provider';
import { permit } from '../../oidc/authorization/grants.js';
import { registeredItself } from '../../oidc/clients/client-settings.js';
import { requestedPermissions } from '../../oidc/internals/authorization-request.js';
import { moveToGrant } from '../../oidc/internals/ready-server/device-forms.js';
import {
  carriesLogoutToken,
  withoutAddressGuard,
} from '../../oidc/internals/ready-server/outgoing-requests.js';
import { DAY, HOUR, MINUTE, SECOND } from '../../runtime/clock.js';
import { devicePages } from '../../web/host/device-pages.js';
import type { Site } from '../../web/page/visit.js';
import type { ServerSettings } from '../settings/load.js';
import { allowsOrigin } from './addresses.js';
import { clientMetadataFor, isPublic } from './client-metadata.js';
import { settlingScopes } from './scopes.js';
import { signOut } from './sign-out.js';

const seconds = (milliseconds: number): number => milliseconds / SECOND;

/**
 * The provider's dispatcher refuses loopback and private addresses, which is where many apps
 * live. Only the operator gives a client a logout address, so a logout token may go there. It follows
 * no redirect and its answer is shown to nobody. Every other request keeps the guard.
 */
const fetchForProvider: NonNullable<Configuration['fetch']> = (url, init) =>
  fetch(url, carriesLogoutToken(init) ? withoutAddressGuard(init) : init);

/**
 * As the provider's default. But one phone may connect many devices, so each that is to stay gets a
 * grant of its own, and ends only that.
 */
const expiresWithSession: Configuration['expiresWithSession'] = async (ctx, code) => {
  const stays = code.scopes.has('offline_access');
  if (stays && code.kind === 'DeviceCode') {
    const grant = new ctx.oidc.provider.Grant({
      accountId: code.accountId,
      clientId: code.clientId,
    });
    permit(grant, requestedPermissions(ctx));
    moveToGrant(code, await grant.save());
  }
  return !stays;
};

function featuresOf(site: () => Site): Configuration['features'] {
  return {
    backchannelLogout: { enabled: true },
    claimsParameter: { enabled: true },
    clientCredentials: { enabled: true },
    deviceFlow: { enabled: true, ...devicePages(site) },
    requestObjects: { enabled: true },
    resourceIndicators: { enabled: false },
    rpInitiatedLogout: { logoutSource: (ctx, form) => signOut(site(), ctx, form) },
    introspection: {
      enabled: true,
      // An API is a client with a secret from the operator, and asks about the tokens of others.
      allowedPolicy: (_ctx, client, token) =>
        token.clientId === client.clientId || !(isPublic(client) || registeredItself(client)),
    },
    revocation: {
      enabled: true,
      allowedPolicy(_ctx, client, token) {
        if (token.clientId === client.clientId) return true;
        // Anyone can pose as a public client, so it is not told that the token exists.
        if (isPublic(client) || registeredItself(client)) return false;
        throw new errors.InvalidRequest('the token was issued to another client');
      },
    },
  };
}

function lifetimesOf({ lifetimes }: ServerSettings): Configuration['ttl'] {
  const { accessTokenSeconds, apiTokenSeconds } = lifetimes;
  const forApi = apiTokenSeconds ?? Math.min(accessTokenSeconds, seconds(10 * MINUTE));
  const accessToken = (_ctx: unknown, token: { resourceServer?: unknown }): number =>
    token.resourceServer ? forApi : accessTokenSeconds;
  return {
    AccessToken: accessToken,
    ClientCredentials: accessToken,
    IdToken: lifetimes.idTokenSeconds,
    RefreshToken: seconds(lifetimes.refreshTokenDays * DAY),
    Session: seconds(lifetimes.sessionDays * DAY),
    Grant: seconds(lifetimes.grantDays * DAY),
    AuthorizationCode: seconds(MINUTE),
    DeviceCode: seconds(10 * MINUTE),
    Interaction: seconds(HOUR),
  };
}

/**
 * Everything but keys and clients, the features that a setting turns on, and what the plugin adds.
 * @param site - It is asked only once the plugin is mounted.
 */
export function providerConfiguration(settings: ServerSettings, site: () => Site): Configuration {
  return {
    // `none` is how the account and admin pages sign people in.
    responseTypes: ['code', 'none'],
    // Many client libraries never call userinfo.
    conformIdTokenClaims: false,
    // OpenID Connect requires it, and the provider's guess breaks while the store is away.
    allowOmittingSingleRegisteredRedirectUri: false,
    expiresWithSession,
    rotateRefreshToken: true,
    issueRefreshToken: (_ctx, client, { scopes }) =>
      client.grantTypeAllowed('refresh_token') &&
      (scopes.has('offline_access') || client.refresh_in_session === true),
    extraClientMetadata: clientMetadataFor(settings),
    extraParams: {
      scope: settlingScopes(settings.apis),
      ...(settings.apis.length > 0 && { audience: null }),
    },
    pkce: { required: (_ctx, client) => isPublic(client) || registeredItself(client) },
    clientBasedCORS: allowsOrigin,
    fetch: fetchForProvider,
    cookies: { long: { path: new URL(settings.plugin.issuer).pathname.replace(/(.)\/$/, '$1') } },
    features: featuresOf(site),
    ttl: lifetimesOf(settings),
  };
}
