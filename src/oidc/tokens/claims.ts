import {
  type AccessToken,
  type ClaimsParameter,
  type Configuration,
  errors,
  type KoaContextWithOIDC,
} from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { nestsWithin } from '../../input/nesting.js';
import { replaceClaimsParameter } from '../internals/authorization-request.js';
import { grantedScopes, IN_CLAIMS } from '../internals/kept-proofs.js';
import { signInClaims } from '../internals/sign-in-claims.js';
import { requestAccount } from '../request/request-account.js';
import { grantedBy, membershipClaims } from './membership-claims.js';
import { shownBy } from './token-check.js';

/** The provider leaves these out of ID tokens unless a scope lists them. */
const SIGN_IN_CLAIMS = ['sub', 'acr', 'amr', 'auth_time'];

/** An ordinary request has four levels. A host's own claims may have more. */
const MAX_CLAIMS_DEPTH = 16;

const STANDARD = {
  email: ['email', 'email_verified'],
  profile: ['name', 'preferred_username', 'given_name', 'family_name', 'locale', 'updated_at'],
};

/** A scope's claims are a list or an object's keys. `null` marks a claim that has no scope. */
function namesIn(listed: NonNullable<Configuration['claims']>[string] = []): string[] {
  return Array.isArray(listed) ? listed : Object.keys(listed ?? {});
}

export function claimsListedBy({ claims = {} }: Configuration): Set<string> {
  const entries = Object.entries(claims);
  return new Set(entries.flatMap(([name, listed]) => (listed === null ? name : namesIn(listed))));
}

export function claimsFor(host: Configuration): Configuration['claims'] {
  const { claims, findAccount } = host;
  const listed = claimsListedBy(host);
  return {
    ...(findAccount ? {} : STANDARD),
    tenants: ['tenants'],
    ...(listed.has('groups') ? {} : { groups: ['groups'] }),
    ...claims,
    // The operator has mapped roles for this very app, so it need not ask for them.
    openid: [
      ...new Set([
        ...SIGN_IN_CLAIMS,
        ...(listed.has('roles') ? [] : ['roles']),
        ...namesIn(claims?.openid),
      ]),
    ],
  };
}

/** An API that checks a JWT by itself finds in it what introspection would say. */
async function forApi(core: Core, ctx: KoaContextWithOIDC, token: AccessToken): Promise<object> {
  if (token.resourceServer?.accessTokenFormat !== 'jwt') return {};
  const loaded = await requestAccount(core, ctx, token.accountId);
  if (!loaded) return {};
  const reader = { client: ctx.oidc.client, shown: shownBy(token), signed: true };
  return grantedBy(grantedScopes(token), membershipClaims(core, loaded, reader));
}

export function tokenClaimsFor(core: Core, host: Configuration): Configuration['extraTokenClaims'] {
  return async (ctx, token) => {
    const extra = await host.extraTokenClaims?.(ctx, token);
    if (!ctx || token.kind !== 'AccessToken') return extra;
    return { ...(await forApi(core, ctx, token)), ...extra, ...signInClaims(ctx) };
  };
}

/** Keeps only what a request says of the sign-in. */
function aboutSignIn({ id_token: asked }: ClaimsParameter): string {
  const kept = Object.entries(asked ?? {}).filter(([name]) => SIGN_IN_CLAIMS.includes(name));
  return JSON.stringify({ id_token: Object.fromEntries(kept) });
}

/**
 * Follows the provider's own checks of the parameter, and the host's. An essential `acr` needs it.
 * Where the host has not enabled it, it serves for nothing else, or a client could ask for claims
 * outside the scopes that it is allowed.
 */
export function checkClaimsParameter(ctx: KoaContextWithOIDC, text: string, inFull: boolean): void {
  const claims: ClaimsParameter = JSON.parse(text);
  if (IN_CLAIMS in claims) throw new errors.InvalidRequest(`claims may not have ${IN_CLAIMS}`);
  if (!nestsWithin(claims, MAX_CLAIMS_DEPTH)) {
    throw new errors.InvalidRequest(`claims may nest ${MAX_CLAIMS_DEPTH} levels at most`);
  }
  // The provider looks inside this one, and older versions do not check what it is.
  if (typeof (claims.id_token?.sub ?? {}) !== 'object') {
    throw new errors.InvalidRequest('claims.id_token.sub is malformed');
  }
  if (!inFull) replaceClaimsParameter(ctx, aboutSignIn(claims));
}
