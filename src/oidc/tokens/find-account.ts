import { type AccountClaims, type Configuration, errors, type FindAccount } from 'oidc-provider';
import { isVerifiedAddress } from '../../accounts/repository.js';
import type { Shown } from '../../accounts/sign-in/decision.js';
import type { Core } from '../../core/core.js';
import { tellsTyped } from '../../policy/addresses.js';
import { SECOND } from '../../runtime/clock.js';
import { sessionProofs } from '../authorization/authorization-check.js';
import { overlay } from '../host/overlay.js';
import { rememberedId } from '../request/cookies.js';
import type { Loaded } from '../request/request-account.js';
import { requestAccount } from '../request/request-account.js';
import { claimsListedBy } from './claims.js';
import { type MembershipClaims, membershipClaims } from './membership-claims.js';
import { shownBy, tokenRefusal } from './token-check.js';

async function emailClaims(core: Core, { account, standing }: Loaded): Promise<object> {
  const { email, pendingEmail } = account;
  if (email !== undefined) return { email, email_verified: true };
  if (!pendingEmail || !tellsTyped(standing.address)) return {};
  const anothers = !core.directory && (await isVerifiedAddress(core, pendingEmail));
  return anothers ? {} : { email: pendingEmail, email_verified: false };
}

async function standardClaims(core: Core, loaded: Loaded): Promise<AccountClaims> {
  const { id, login, name, givenName, familyName, locale, updatedAt, createdAt } = loaded.account;
  // A directory's people change where we do not see it.
  const changedAt = updatedAt ?? (core.directory ? undefined : createdAt);
  return {
    sub: id,
    preferred_username: login,
    name: name || login,
    given_name: givenName,
    family_name: familyName,
    locale: locale ?? 'en',
    updated_at: changedAt && Math.floor(changedAt / SECOND),
    ...(await emailClaims(core, loaded)),
  };
}

/**
 * A host that lists `groups` or `roles` among its claims keeps its own. Otherwise ours count, and
 * what its `claims()` has under those names stays as hidden as it was.
 */
function besideHost(
  { tenants, ...ours }: MembershipClaims,
  hosted: AccountClaims,
  listed: ReadonlySet<string>,
): AccountClaims {
  const claims: AccountClaims = { tenants, ...hosted };
  for (const [name, value] of Object.entries(ours)) {
    if (!listed.has(name)) claims[name] = value;
    else if (value?.length) claims[name] ??= value;
  }
  return claims;
}

/** The provider asks this for each code exchange, refresh and userinfo, so the rule is asked too. */
export function findAccountFor(core: Core, configuration: Configuration): FindAccount {
  const host = configuration.findAccount;
  const listed = claimsListedBy(configuration);
  return async (ctx, id, token) => {
    const [loaded, hosted] = await Promise.all([
      requestAccount(core, ctx, id),
      host?.(ctx, id, token),
    ]);
    if (!loaded || (host && !hosted)) return undefined;
    const { client } = ctx.oidc;
    const refusal = token && (await tokenRefusal(core, ctx, loaded, { token, client }));
    if (refusal) {
      if (token.kind === 'AccessToken') return undefined;
      throw new errors.InvalidGrant(`the sign-in behind it no longer meets the policy: ${refusal}`);
    }

    function shown(): Shown {
      if (token) return shownBy(token);
      const { session } = ctx.oidc;
      return {
        earlier: session ? sessionProofs(session) : [],
        remembered: rememberedId(core, ctx, id),
      };
    }
    const claims: NonNullable<typeof hosted>['claims'] = async (...asked) => {
      const signed = asked[0] === 'id_token';
      const ours = membershipClaims(core, loaded, { client, shown: shown(), signed });
      if (hosted) return besideHost(ours, await hosted.claims(...asked), listed);
      return { ...ours, ...(await standardClaims(core, loaded)) };
    };
    // The host's other hooks may use members and methods of the account that it returned.
    return hosted ? overlay(hosted, { claims }) : { accountId: id, claims };
  };
}
