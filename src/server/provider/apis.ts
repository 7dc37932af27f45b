import type Provider from 'oidc-provider';
import { type Client, type Configuration, errors, type KoaContextWithOIDC } from 'oidc-provider';
import { API_SCOPE, apiLabel, indicatorOf, useApiLevels } from '../../oidc/clients/apis.js';
import { registeredItself } from '../../oidc/clients/client-settings.js';
import { grantedScopes } from '../../oidc/internals/kept-proofs.js';
import {
  beforeChecks,
  type Parameters,
  postedFields,
} from '../../oidc/internals/ready-server/parameters.js';
import { issuedToken, storeSignedTokens } from '../../oidc/internals/ready-server/signed-tokens.js';
import { withoutSecrets } from '../../oidc/request/refusal-note.js';
import { digest } from '../../secrets/tokens.js';
import type { Api } from '../settings/apis.js';
import type { ServerSettings } from '../settings/load.js';
import { API_SCOPES, listOf } from './client-metadata.js';
import { wordsOf } from './scopes.js';

function apiNamed({ apis }: ServerSettings, name: string): Api | undefined {
  return apis.find(({ audience }) => indicatorOf(audience) === indicatorOf(name));
}

function mayCall(client: Client, api: Api): boolean {
  if (registeredItself(client)) return api.dynamic_clients;
  return (listOf(client, 'apis') ?? []).map(indicatorOf).includes(indicatorOf(api.audience));
}

/** RFC 8707, with tokens in the form of RFC 9068. */
export function apiFeatures(settings: ServerSettings): Configuration['features'] {
  return {
    resourceIndicators: {
      enabled: true,
      // Few apps name the API again when they redeem the code.
      useGrantedResource: (_ctx, { resource }) => !Array.isArray(resource),
      getResourceServerInfo(ctx, indicator, client) {
        const api = apiNamed(settings, indicator);
        // RFC 6749 allows a description only plain ASCII.
        const label = withoutSecrets(apiLabel(indicator))
          .replace(/[^!#-[\]-~]/g, '*')
          .slice(0, 200);
        if (!api) throw new errors.InvalidTarget(`${label} is not in the server's apis`);
        if (!mayCall(client, api)) {
          throw new errors.InvalidTarget(`${label} is not in this client's apis`);
        }
        const allowed = listOf(client, API_SCOPES) ?? api.scopes;
        const scopes = api.scopes.filter((scope) => allowed.includes(scope));
        return {
          audience: api.audience,
          scope: (ctx.oidc.route === 'token' ? scopes : [...scopes, API_SCOPE]).join(' '),
          accessTokenFormat: 'jwt',
        };
      },
    },
  };
}

/** RFC 9068, section 3: a plain OAuth request that names no API may tell it by its scopes. */
function inferredFrom({ apis }: ServerSettings, client: Client, scopes: string[]): string[] {
  const fitting = apis.filter(
    (api) => mayCall(client, api) && api.scopes.some((scope) => scopes.includes(scope)),
  );
  return fitting.length === 1 && !scopes.includes('openid') ? fitting.map((a) => a.audience) : [];
}

function nameApis(settings: ServerSettings, ctx: KoaContextWithOIDC, parameters: Parameters): void {
  const { client, route } = ctx.oidc;
  const authorizing = route !== 'token';
  const audience = authorizing ? parameters.audience : postedFields(ctx).audience;
  const scopes = wordsOf(parameters.scope);
  const named = [parameters.resource || [], audience || []].flat().map(String);
  if (
    named.length === 0 &&
    client &&
    (authorizing || parameters.grant_type === 'client_credentials')
  ) {
    named.push(...inferredFrom(settings, client, scopes));
  }
  const indicators = [...new Set(named.map(indicatorOf))];
  if (indicators.length === 0) return;
  parameters.resource = indicators.length === 1 ? indicators[0] : indicators;
  if (authorizing) parameters.scope = [...scopes, API_SCOPE].join(' ');
}

/** Only the very JWT finds its record. Its plain digest would not do: a DPoP proof shows that. */
const storedId = (token: string): string => (token.includes('.') ? digest(`jwt:${token}`) : token);

export function serveApis(settings: ServerSettings, provider: Provider): void {
  useApiLevels(provider, (name) => apiNamed(settings, name)?.min_level);
  storeSignedTokens(provider, storedId);
  beforeChecks(provider, (ctx, parameters) => {
    if (typeof parameters.token === 'string') parameters.token = storedId(parameters.token);
    else if ('resource' in parameters) nameApis(settings, ctx, parameters);
  });
  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next();
    const answer: { scope?: string } = ctx.oidc?.route === 'introspection' ? Object(ctx.body) : {};
    answer.scope &&= wordsOf(answer.scope)
      .filter((scope) => scope !== API_SCOPE)
      .join(' ');
  });
  // Apps repeat the answer's `scope` when they refresh, and would lose all but the API's.
  provider.on('grant.success', (ctx) => {
    const token = issuedToken(ctx);
    if (!token?.resourceServer) return;
    const ofApi = (scope: string): boolean =>
      scope === API_SCOPE || settings.apis.some(({ scopes }) => scopes.includes(scope));
    const scopes = [...grantedScopes(token)].filter((s) => !ofApi(s) || token.scopes.has(s));
    Object.assign(Object(ctx.body), { scope: scopes.join(' ') || undefined });
  });
}
