import { type AccountClaims, errors, type FindAccount } from 'oidc-provider';
import { isVerifiedAddress } from '../../accounts/repository.js';
import type { Shown } from '../../accounts/sign-in/decision.js';
import { tenantsShown } from '../../accounts/sign-in/decision.js';
import type { Core } from '../../core/core.js';
import { tellsTyped } from '../../policy/addresses.js';
import type { Role } from '../../policy/tenant-policy.js';
import { sessionProofs } from '../authorization/authorization-check.js';
import { overlay } from '../host/overlay.js';
import { rememberedId } from '../request/cookies.js';
import type { Loaded } from '../request/request-account.js';
import { requestAccount } from '../request/request-account.js';
import { shownBy, stillGood } from './token-check.js';

export function tenantsClaim(
  core: Core,
  { account, standing }: Loaded,
  shown: Shown,
): { slug: string; role: Role }[] {
  return tenantsShown(core, account, standing, shown).map(({ tenant, role }) => ({
    slug: tenant,
    role,
  }));
}

async function emailClaims(core: Core, { account, standing }: Loaded): Promise<object> {
  const { email, pendingEmail } = account;
  if (email !== undefined) return { email, email_verified: true };
  if (!pendingEmail || !tellsTyped(standing.address)) return {};
  const anothers = !core.directory && (await isVerifiedAddress(core, pendingEmail));
  return anothers ? {} : { email: pendingEmail, email_verified: false };
}

async function standardClaims(core: Core, loaded: Loaded): Promise<AccountClaims> {
  const { id, login, name } = loaded.account;
  return { sub: id, preferred_username: login, name, ...(await emailClaims(core, loaded)) };
}

/** The provider asks this for each code exchange, refresh and userinfo, so the rule is asked too. */
export function findAccountFor(core: Core, host: FindAccount | undefined): FindAccount {
  return async (ctx, id, token) => {
    const [loaded, hosted] = await Promise.all([
      requestAccount(core, ctx, id),
      host?.(ctx, id, token),
    ]);
    if (!loaded || (host && !hosted)) return undefined;
    if (token && !(await stillGood(core, ctx, loaded, { token, client: ctx.oidc.client }))) {
      if (token.kind === 'AccessToken') return undefined;
      throw new errors.InvalidGrant('the sign-in behind this grant no longer meets the policy');
    }

    function shown(): Shown {
      if (token) return shownBy(token);
      const { session } = ctx.oidc;
      return {
        earlier: session ? sessionProofs(session) : [],
        remembered: rememberedId(core, ctx, id),
      };
    }
    const claims: NonNullable<typeof hosted>['claims'] = async (...asked) => ({
      tenants: tenantsClaim(core, loaded, shown()),
      ...(hosted ? await hosted.claims(...asked) : await standardClaims(core, loaded)),
    });
    // The host's other hooks may use members and methods of the account that it returned.
    return hosted ? overlay(hosted, { claims }) : { accountId: id, claims };
  };
}
