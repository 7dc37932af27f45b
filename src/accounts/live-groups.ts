import type { Core } from '../core/core.js';
import { groupsAmong } from '../tenants/groups.js';
import { findTenant } from '../tenants/tenant.js';
import type { Account, Membership } from './account.js';

/**
 * Drops the IDs of deleted groups from each membership that a change has touched. The tenant is
 * read after `before` was, so a group that has just been made is never taken for a deleted one.
 */
export async function withLiveGroups(
  core: Pick<Core, 'store'>,
  before: Account,
  changed: Account,
): Promise<Account> {
  async function tidied(seat: Membership): Promise<Membership> {
    if (!seat.groupIds || before.memberships.includes(seat)) return seat;
    const tenant = await findTenant(core, seat.tenant);
    const live = tenant ? groupsAmong(tenant, seat.groupIds).map(({ id }) => id) : [];
    return { ...seat, groupIds: live.length > 0 ? live : undefined };
  }
  return { ...changed, memberships: await Promise.all(changed.memberships.map(tidied)) };
}
