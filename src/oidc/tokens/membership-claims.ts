import type { Client } from 'oidc-provider';
import { type Shown, tenantsShown } from '../../accounts/sign-in/decision.js';
import type { Core } from '../../core/core.js';
import { groupsAt, groupsThatFit, placesFor, rolesOf } from '../../policy/groups.js';
import type { Role } from '../../policy/tenant-policy.js';
import { clientRules } from '../clients/client-settings.js';
import type { Loaded } from '../request/request-account.js';

export interface MembershipClaims {
  tenants?: { slug: string; role: Role }[];
  groups?: string[];
  /** Only for a client with a `role_map`. */
  roles?: string[];
}

export interface Reader {
  client: Client | undefined;
  shown: Shown;
  /** A signed token travels in headers, so its groups must fit there. */
  signed: boolean;
}

export function membershipClaims(
  core: Core,
  { account, standing }: Loaded,
  { client, shown, signed }: Reader,
): MembershipClaims {
  const { tenant, roleMap } = clientRules(client);
  const all = tenantsShown(core, account, standing, shown);
  const places = placesFor(tenant, all);
  return {
    tenants: all.map(({ tenant: slug, role }) => ({ slug, role })),
    groups: signed ? groupsThatFit(places) : [...new Set(places.flatMap(groupsAt))],
    roles: roleMap && rolesOf(roleMap, places),
  };
}

/** For access tokens and introspection, whose claims the provider does not filter by scope. */
export function grantedBy(scopes: Set<string>, claims: MembershipClaims): MembershipClaims {
  const { tenants, groups, roles } = claims;
  return {
    ...(scopes.has('tenants') && { tenants }),
    ...(scopes.has('groups') && { groups }),
    ...(roles && { roles }),
  };
}
