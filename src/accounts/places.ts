import type { Core } from '../core/core.js';
import { LEVELS } from '../policy/levels.js';
import type { Marks } from '../policy/rights.js';
import type { Place } from '../policy/tenant-policy.js';
import { holdsHostedPlaces } from '../policy/tenants-word.js';
import type { HostTenant } from '../settings/hooks/host-tenant.js';
import type { Tenant } from '../tenants/tenant.js';
import { findTenant } from '../tenants/tenant.js';
import type { Account, Membership } from './account.js';
import { personOf, wordsOn } from './account.js';

export interface TenantPlace extends Place, Marks, Pick<Membership, 'signedOutAt' | 'suspendedAt'> {
  name: string;
}

/** A misspelt level must not pass for no level. */
function hostPlace({ slug, name, role, policy = { level: 'single' } }: HostTenant): TenantPlace {
  if (![policy.level, policy.adminLevel ?? 'single'].every((level) => LEVELS.includes(level))) {
    throw new TypeError(`tenantsOf: the levels of ${slug} must be out of ${LEVELS.join(', ')}`);
  }
  return { tenant: slug, name: name ?? slug, role: role ?? 'member', policy, hosted: true };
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
      return tenant ? [{ ...membership, name: tenant.name, policy: tenant.policy }] : [];
    }),
  );
  const hosted = (await core.hooks.tenantsOf?.(personOf(account))) ?? [];
  const held: Marks = holdsHostedPlaces(wordsOn(account)) ? { onHold: true } : {};
  return [...stored.flat(), ...hosted.map((tenant) => ({ ...hostPlace(tenant), ...held }))];
}
