import { type Configuration, errors } from 'oidc-provider';
import { nestsWithin } from '../../input/nesting.js';
import { replaceClaimsParameter } from '../internals/authorization-request.js';
import { IN_CLAIMS } from '../internals/kept-proofs.js';
import { signInClaims } from '../internals/sign-in-claims.js';

/** The provider leaves these out of ID tokens unless a scope lists them. */
const SIGN_IN_CLAIMS = ['sub', 'acr', 'amr', 'auth_time'];

/** An ordinary request has four levels. A host's own claims may have more. */
const MAX_CLAIMS_DEPTH = 16;

export function claimsFor({ claims, findAccount }: Configuration): Configuration['claims'] {
  const listed = claims?.openid ?? [];
  const openid: string[] = Array.isArray(listed) ? listed : Object.keys(listed);
  const standard = { email: ['email', 'email_verified'], profile: ['name', 'preferred_username'] };
  return {
    ...(findAccount ? {} : standard),
    tenants: ['tenants'],
    ...claims,
    openid: [...new Set([...SIGN_IN_CLAIMS, ...openid])],
  };
}

export function tokenClaimsFor(host: Configuration): Configuration['extraTokenClaims'] {
  return async (ctx, token) => {
    const extra = await host.extraTokenClaims?.(ctx, token);
    return ctx && token.kind === 'AccessToken' ? { ...extra, ...signInClaims(ctx) } : extra;
  };
}

type ClaimsFeature = NonNullable<Configuration['features']>['claimsParameter'];

/** Keeps only what a request says of the sign-in. */
function aboutSignIn({ id_token: asked }: { id_token?: object }): string {
  const kept = Object.entries(asked ?? {}).filter(([name]) => SIGN_IN_CLAIMS.includes(name));
  return JSON.stringify({ id_token: Object.fromEntries(kept) });
}

/**
 * An essential `acr` needs the parameter. Where the host has not enabled it, it serves for nothing
 * else, or a client could ask for claims outside the scopes that it is allowed.
 */
export function claimsParameterFor(host: ClaimsFeature): ClaimsFeature {
  return {
    ...host,
    enabled: host?.enabled ?? true,
    assertClaimsParameter(ctx, claims, client) {
      if (IN_CLAIMS in claims) throw new errors.InvalidRequest(`claims may not have ${IN_CLAIMS}`);
      if (!nestsWithin(claims, MAX_CLAIMS_DEPTH)) {
        throw new errors.InvalidRequest(`claims may nest ${MAX_CLAIMS_DEPTH} levels at most`);
      }
      // The provider looks inside this one without checking what it is.
      if (typeof (claims.id_token?.sub ?? {}) !== 'object') {
        throw new errors.InvalidRequest('claims.id_token.sub is malformed');
      }
      if (!host?.enabled) replaceClaimsParameter(ctx, aboutSignIn(claims));
      return host?.assertClaimsParameter?.(ctx, claims, client);
    },
  };
}
