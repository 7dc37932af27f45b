import type { Account } from '../../accounts/account.js';
import { membershipOf } from '../../accounts/memberships/membership.js';
import type { TenantPlace } from '../../accounts/places.js';
import { accountDocuments, fromStored, GROUPS } from '../../accounts/repository.js';
import { standingIn } from '../../accounts/standing.js';
import type { Core } from '../../core/core.js';
import { changeRequirement } from '../../policy/changes.js';
import { enrolmentChoice } from '../../policy/next-step.js';
import { complies, meets } from '../../policy/requirements.js';
import { requirementOf } from '../../policy/tenant-policy.js';
import { inBatches } from '../../store/batches.js';
import type { Tenant } from '../../tenants/tenant.js';

export type Readiness = 'complies' | 'willEnrol' | 'needsHelp';

export function placeIn(account: Account, { slug, name, policy }: Tenant): TenantPlace {
  const role = membershipOf(account, slug)?.role ?? 'member';
  return { tenant: slug, name, policy, role, groups: [] };
}

/** What the tenant's policy means for a member once grace is over. No other tenant plays a part. */
export function readiness(core: Core, account: Account, tenant: Tenant): Readiness {
  const place = placeIn(account, tenant);
  const standing = standingIn(core, account, [place]);
  const requirement = requirementOf(tenant.policy, place);
  if (complies(standing.factors, requirement)) return 'complies';
  const toEnrol = changeRequirement(standing, { action: 'add', method: 'passkey' });
  const hasChoice = enrolmentChoice(standing, requirement).methods.length > 0;
  return hasChoice && meets(standing.factors, toEnrol) ? 'willEnrol' : 'needsHelp';
}

/** Reads the members by index, one batch at a time. */
export async function forEachMember(
  core: Pick<Core, 'store'>,
  slug: string,
  visit: (account: Account) => void,
): Promise<void> {
  const group = GROUPS.members(slug);
  for await (const batch of inBatches((range) =>
    accountDocuments(core).list({ group, ...range }),
  )) {
    for (const stored of batch) visit(fromStored(stored));
  }
}
