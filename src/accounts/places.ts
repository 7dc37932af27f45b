import type { Core } from '../core/core.js';
import { type GroupPlace, passesForAnother } from '../policy/groups.js';
import { LEVELS } from '../policy/levels.js';
import type { Marks } from '../policy/rights.js';
import type { Place } from '../policy/tenant-policy.js';
import { holdsHostedPlaces } from '../policy/tenants-word.js';
import type { HostTenant } from '../settings/hooks/host-tenant.js';
import type { Tenant } from '../tenants/tenant.js';
import { findTenant } from '../tenants/tenant.js';
import type { Account, Membership } from './account.js';
import { personOf, wordsOn } from './account.js';

export interface TenantPlace
  extends Place,
    GroupPlace,
    Marks,
    Pick<Membership, 'signedOutAt' | 'suspendedAt'> {
  name: string;
}

export function placeOf(
  { name, policy, groups = [] }: Tenant,
  membership: Membership,
): TenantPlace {
  const own = groups.filter(({ id }) => membership.groupIds?.includes(id));
  return { ...membership, name, policy, groups: own.map((group) => group.name) };
}

/** A misspelt level must not pass for no level. */
function hostPlace(tenant: HostTenant): TenantPlace {
  const { slug, name, role, groups = [], policy = { level: 'single' } } = tenant;
  if (![policy.level, policy.adminLevel ?? 'single'].every((level) => LEVELS.includes(level))) {
    throw new TypeError(`tenantsOf: the levels of ${slug} must be out of ${LEVELS.join(', ')}`);
  }
  return {
    tenant: slug,
    name: name ?? slug,
    role: role ?? 'member',
    groups: groups.filter((group) => !passesForAnother(group)),
    policy,
    hosted: true,
  };
}

/** `find` lets a caller that goes through many accounts read each tenant once. */
export async function placesOf(
  core: Pick<Core, 'store' | 'hooks'>,
  account: Account,
  find: (slug: string) => Promise<Tenant | undefined> = (slug) => findTenant(core, slug),
): Promise<TenantPlace[]> {
  const stored = await Promise.all(
    account.memberships.map(async (membership) => {
      const tenant = await find(membership.tenant);
      return tenant ? [placeOf(tenant, membership)] : [];
    }),
  );
  const hosted = (await core.hooks.tenantsOf?.(personOf(account))) ?? [];
  const held: Marks = holdsHostedPlaces(wordsOn(account)) ? { onHold: true } : {};
  return [...stored.flat(), ...hosted.map((tenant) => ({ ...hostPlace(tenant), ...held }))];
}
