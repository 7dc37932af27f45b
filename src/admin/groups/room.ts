import type { Account } from '../../accounts/account.js';
import { membershipOf } from '../../accounts/memberships/membership.js';
import { accountDocuments, fromStored, GROUPS } from '../../accounts/repository.js';
import type { Core } from '../../core/core.js';
import { type Refusal, refuse } from '../../outcomes/outcome.js';
import { groupsFit, MAX_GROUPS_BYTES } from '../../policy/groups.js';
import { inBatches } from '../../store/batches.js';
import { groupsAmong } from '../../tenants/groups.js';
import type { Group, Tenant } from '../../tenants/tenant.js';

/** Refuses a member whose groups in this tenant would not fit in a token. */
export function roomRefusal(tenant: Tenant, account: Account): Refusal | undefined {
  const groups = groupsAmong(tenant, membershipOf(account, tenant.slug)?.groupIds);
  const names = groups.map(({ name }) => name);
  if (groupsFit(tenant.slug, names)) return undefined;
  return refuse('groups-do-not-fit', { login: account.login, most: MAX_GROUPS_BYTES });
}

/** The same for each member of a group, read by index. */
export async function roomRefusalIn(
  core: Pick<Core, 'store'>,
  tenant: Tenant,
  { id }: Group,
): Promise<Refusal | undefined> {
  const group = GROUPS.inGroup(tenant.slug, id);
  const documents = accountDocuments(core);
  for await (const batch of inBatches((range) => documents.list({ group, ...range }))) {
    const refusal = batch.map((stored) => roomRefusal(tenant, fromStored(stored))).find(Boolean);
    if (refusal) return refusal;
  }
  return undefined;
}
